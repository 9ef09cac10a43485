/* Three keepers that hear each other, on virtual time. */
#include "control/match/keeper.h"

#include "control/match/attendance.h"
#include "control/match/win_exchange.h"
#include "protocol/registry.h"

#include <criterion/criterion.h>

enum {
    HOSTS = 3,
    WALL_MS = 1000000,
};

static struct peer {
    struct side_channel channel;
    struct match_keeper keeper;
    struct win_list wins;
    struct win_exchange exchange;
} peers[HOSTS];

static struct region region;
static uint64_t now_ns = 100 * NS_PER_S;

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    const struct peer *sender = driver;
    struct packet packet = {bytes, length, endpoint_of((ip_address)(sender - peers) + 1, 1)};
    (void)to;
    for (struct peer *peer = peers; peer < peers + HOSTS; peer++) {
        struct side_datagram datagram;
        cr_assert(side_decode(bytes, length, &datagram));
        win_exchange_on_message(&peer->exchange, datagram.bodies[SIDE_WINS]);
        if (side_channel_on_packet(&peer->channel, &packet, now_ns) == VERDICT_IGNORED) {
            match_keeper_on_packet(&peer->keeper, &packet, now_ns);
        }
    }
}

static void pass(uint64_t ms)
{
    static struct traffic_reading reading;
    for (uint64_t end_ns = now_ns + ms * NS_PER_MS; now_ns < end_ns; now_ns += 50 * NS_PER_MS) {
        for (struct peer *peer = peers; peer < peers + HOSTS; peer++) {
            side_channel_on_reading(&peer->channel, &reading, now_ns);
            match_keeper_poll(&peer->keeper, now_ns);
            win_exchange_take_matches(&peer->exchange, &peer->keeper.schedule, 1);
            win_exchange_poll(&peer->exchange, &peer->channel, now_ns);
        }
    }
}

static void boot(int host, uint64_t wanted_length_ns)
{
    static uint64_t seed;
    struct peer *peer = &peers[host];
    match_keeper_release(&peer->keeper);
    memset(peer, 0, sizeof *peer);
    peer->exchange.list = &peer->wins;
    side_channel_init(&peer->channel, &region,
                      &(struct side_config){.protocol = protocols[0],
                                            .own_address = (ip_address)host + 1,
                                            .speaks = true,
                                            .hosts_max = 8,
                                            .identity_seed = ++seed},
                      &(struct host){.driver = peer, .send = on_send}, now_ns);
    match_keeper_init(&peer->keeper, &peer->channel, wanted_length_ns);
}

static void set_up(void)
{
    for (int host = 0; host < HOSTS; host++) {
        boot(host, 0);
    }
    pass(3000);
}

static void tear_down(void)
{
    for (int host = 0; host < HOSTS; host++) {
        match_keeper_release(&peers[host].keeper);
    }
    region_release(&region);
}

TestSuite(match_keeper, .init = set_up, .fini = tear_down);

static void replace(int host, uint64_t length_s)
{
    cr_assert(match_keeper_replace(&peers[host].keeper, length_s * NS_PER_S,
                                   WALL_MS + now_ns / NS_PER_MS, now_ns));
}

static void expect_all_in(enum match_phase phase)
{
    for (int host = 0; host < HOSTS; host++) {
        const struct match_keeper *keeper = &peers[host].keeper;
        cr_assert_eq(keeper->schedule.id, peers[0].keeper.schedule.id);
        cr_assert_eq(schedule_clock(&keeper->schedule, now_ns).phase, phase);
        cr_assert_eq(match_keeper_holds_fire(keeper, now_ns),
                     phase == MATCH_COUNTDOWN || phase == MATCH_PODIUM);
    }
}

Test(match_keeper, two_who_start_or_replace_matches_at_once_end_on_one_fresh_series)
{
    for (int round = 0; round < 3; round++) {
        replace(round, 60);
        replace((round + 1) % HOSTS, 90);
        pass(1000);
        expect_all_in(MATCH_COUNTDOWN);
        pass(10000);
        expect_all_in(MATCH_PLAY);
    }
}

Test(match_keeper, goes_back_to_free_play_until_someone_wants_matches)
{
    replace(0, 60);
    pass(5000);
    replace(1, 0);
    pass(1000);
    expect_all_in(MATCH_NONE);
    struct match_list list = {0};
    cr_assert(schedule_describe(&peers[2].keeper.schedule, &list));
    cr_assert_eq(list.count, 0);

    boot(2, 30 * NS_PER_S);
    pass(3000);
    match_keeper_start(&peers[2].keeper, WALL_MS + now_ns / NS_PER_MS, now_ns);
    pass(1000);
    expect_all_in(MATCH_COUNTDOWN);
    replace(0, 0);
    pass(1000);
    match_keeper_start(&peers[2].keeper, WALL_MS + now_ns / NS_PER_MS, now_ns);
    expect_all_in(MATCH_NONE);
}

enum {
    ADA = 100,
    BOB,
    ADA_AGAIN,
    OLD, /* in a program that keeps no matches */
};

/* The player of each host, as it shows in every view; absent while its ID is zero. */
static struct player_view players[HOSTS + 1];

static void enter(int host, uint64_t id, const char *name, uint64_t seat)
{
    players[host] = (struct player_view){.id = id};
    snprintf(players[host].name, NAME_SIZE, "%s", name);
    peers[host].keeper.schedule.seat = seat;
}

static void happen(int host, enum event_kind kind, uint64_t shooter)
{
    scoring_take_event(&peers[host].keeper.schedule, peers[host].channel.id,
                       (struct score_event){kind, players[host].id, shooter}, now_ns);
}

static void show_view(int host)
{
    struct player_view seen[HOSTS + 1];
    struct snapshot view = {.phase = PHASE_PLAYING, .players = seen};
    for (int i = 0; i <= HOSTS; i++) {
        seen[view.player_count] = players[i];
        seen[view.player_count].local = seen[view.player_count].person = i == host;
        view.player_count += players[i].id != 0;
    }
    scoring_take_view(&peers[host].keeper.schedule, peers[host].channel.id, &view, now_ns);
}

static void play(uint64_t ms)
{
    for (; ms > 0; ms -= 100) {
        for (int host = 0; host < HOSTS; host++) {
            if (players[host].id != 0) {
                happen(host, EVENT_JOINED, 0);
                show_view(host);
            }
        }
        pass(100);
    }
}

static void play_until(enum match_phase phase)
{
    while (schedule_clock(&peers[1].keeper.schedule, now_ns).phase != phase) {
        play(100);
    }
    play(100);
}

static void start_with_ada_and_bob(void)
{
    enter(0, ADA, "ada", 1);
    enter(1, BOB, "bob", 2);
    replace(1, 20);
    play_until(MATCH_PLAY);
    play(1000);
}

static void ada_tags_bob(int host)
{
    happen(host, EVENT_FIRED, 0);
    happen(1, EVENT_TAG_TAKEN, players[host].id);
    play(500);
}

/* As in "ada 10, bob -5 idle: ada", which every host must have. */
static void expect_standings(const char *expected)
{
    for (int host = 0; host < HOSTS; host++) {
        struct match_list list = {0};
        struct note text = {""};
        cr_assert(schedule_describe(&peers[host].keeper.schedule, &list));
        const struct match_result *match = &list.items[list.count - 1];
        for (uint32_t i = 0; i < match->player_count; i++) {
            const struct standing *line = &match->standings[i];
            note_append(&text, "%s%s %d%s%s", i > 0 ? ", " : "", line->name, line->score,
                        line->has_left ? " left" : "", line->is_idle ? " idle" : "");
        }
        if (match->is_finished) {
            note_append(&text, ": %s", match_winner(match) ? match_winner(match)->name : "nobody");
        }
        cr_assert_str_eq(text.text, expected, "host %d has \"%s\"", host, text.text);
        match_list_release(&list);
    }
}

Test(match_keeper, a_player_that_crashes_and_comes_back_has_one_row_with_its_score)
{
    start_with_ada_and_bob();
    ada_tags_bob(0);
    boot(0, 0);
    enter(0, ADA_AGAIN, "ada", 1);
    play(4000);
    expect_standings("ada 10, bob -5");
    ada_tags_bob(0);
    play_until(MATCH_PODIUM);
    expect_standings("ada 20, bob -10 idle: ada");
}

Test(match_keeper, a_namesake_with_another_seat_is_another_player)
{
    start_with_ada_and_bob();
    ada_tags_bob(0);
    boot(0, 0);
    enter(0, ADA_AGAIN, "ada", 3);
    play_until(MATCH_PODIUM);
    expect_standings("ada 10 left, ada 0 idle, bob -5 idle: nobody");
}

Test(match_keeper, the_row_of_a_player_that_is_present_stays_its_own)
{
    start_with_ada_and_bob();
    ada_tags_bob(0);
    enter(2, ADA_AGAIN, "ada", 1);
    play(1000);
    expect_standings("ada 10, ada 0, bob -5");
}

Test(match_keeper, whoever_quits_in_the_last_moment_does_not_win)
{
    start_with_ada_and_bob();
    ada_tags_bob(0);
    players[1].pose.x++;
    while (schedule_clock(&peers[0].keeper.schedule, now_ns).left_ns > 600 * NS_PER_MS) {
        play(100);
    }
    players[0].id = 0;
    attendance_end(&peers[0].keeper.schedule, peers[0].channel.id, now_ns);
    play_until(MATCH_PODIUM);
    expect_standings("ada 10 left, bob -5: bob");
}

Test(match_keeper, a_respawn_is_not_play_and_equal_scores_have_no_winner)
{
    start_with_ada_and_bob();
    players[1].pose.x++;
    players[1].score -= 5;
    play_until(MATCH_PODIUM);
    expect_standings("ada 0 idle, bob 0 idle: nobody");
    play_until(MATCH_PLAY);
    play(1000);
    players[0].pose.x++;
    players[1].pose.facing++;
    play_until(MATCH_PODIUM);
    expect_standings("ada 0, bob 0: nobody");
}

Test(match_keeper, an_older_programs_player_is_judged_by_witnesses)
{
    players[HOSTS] = (struct player_view){.id = OLD, .name = "old"};
    start_with_ada_and_bob();
    players[HOSTS].pose.x++;
    play_until(MATCH_PODIUM);
    expect_standings("ada 0 idle, bob 0 idle, old 0: old");
    play_until(MATCH_PLAY);
    play(1000);
    players[HOSTS].pose.x++;
    play(1000);
    players[HOSTS].id = 0;
    play_until(MATCH_PODIUM);
    expect_standings("ada 0 idle, bob 0 idle, old 0 left: nobody");
}

static void expect_wins(const char *expected)
{
    for (int host = 0; host < HOSTS; host++) {
        char text[WINS_TEXT_SIZE];
        win_list_describe(&peers[host].wins, text);
        cr_assert_str_eq(text, expected, "host %d has \"%s\"", host, text);
    }
}

Test(match_keeper, a_latecomer_learns_the_wins_of_every_game_and_each_counts_once)
{
    start_with_ada_and_bob();
    ada_tags_bob(0);
    play_until(MATCH_PODIUM);
    expect_wins("Wins: ada 1");

    struct player_view claimers[] = {{.id = 1, .name = "ada", .score = 300},
                                     {.id = 2, .name = "bob", .score = 100}};
    struct snapshot grid = {.finished = true,
                            .board = {BOARD_GRID, 2, 1, {{1, 2}}},
                            .player_count = 2,
                            .players = claimers};
    struct win_list own = {0};
    struct win_exchange alone = {.list = &own};
    grid.is_provisional = true;
    win_exchange_take_grid(&alone, &grid, (struct win){0});
    cr_assert_eq(own.count, 0);
    grid.is_provisional = false;
    claimers[0].has_left = true;
    win_exchange_take_grid(&alone, &grid, (struct win){0});
    cr_assert(own.count == 1 && strcmp(own.items[0].name, claimers[0].name) != 0);
    claimers[0].has_left = false;
    win_exchange_take_grid(&peers[1].exchange, &grid, (struct win){.name = "bob"});
    claimers[0].person = true;
    win_exchange_take_grid(&peers[0].exchange, &grid,
                           (struct win){.identity = attendance_identity(1, "ada"), .name = "ada"});
    boot(2, 0);
    play(4000);
    expect_wins("Wins: ada 2");
}

Test(match_keeper, a_long_evening_keeps_its_latest_wins_on_every_host)
{
    for (uint32_t i = 0; i < WINS_KEPT + 100; i++) {
        struct win win = {.match = i, .ended_s = i};
        snprintf(win.name, NAME_SIZE, "%s-%u", i < 100 ? "early" : "late", i % 8);
        win_list_take(&peers[i % 2].wins, &win);
    }
    pass(60000);
    expect_wins("Wins: late-0 64, late-1 64, late-2 64, late-3 64, late-4 64, ...");
}

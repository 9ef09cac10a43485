/* A server and its clients together, on virtual time: countdowns, latecomers, speeds and skills. */
#include "game/grid/claim_queue.h"
#include "protocol/vap1/vap1.h"
#include "ui/grid_result.h"
#include "unit/protocol/vap1/datagrams.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    HOSTS = 8,
    SERVER = 0,
};

/* Clients by their number. One that is NULL has not come yet, or was killed. */
static struct fake_host *hosts[HOSTS];

/* Stands in for the side channel, unless that is blocked. */
static struct name_book book;
static bool is_blocked;

static const struct session_config person = {.has_person = true, .is_on_screen = true};
static const struct session_config older_person = {.has_person = true};
static const struct session_config fast_robot = {
    .robots = 1, .is_on_screen = true, .plays_again = true, .action_interval_ns = 10 * NS_PER_MS};

static void kill_host(int number)
{
    if (hosts[number] != NULL) {
        fake_host_stop(hosts[number]);
        hosts[number] = NULL;
    }
}

static void stop(void)
{
    for (int number = 0; number < HOSTS; number++) {
        kill_host(number);
    }
    memset(&book, 0, sizeof book);
}

TestSuite(vap1_party, .fini = stop);

static endpoint address_of(int number)
{
    return endpoint_of(0x7f000001, (uint16_t)(5000 + number));
}

static void serve(uint32_t quorum, bool is_party)
{
    hosts[SERVER] = fake_host_start(
        &vap1_server_protocol,
        &(struct session_config){.quorum = quorum, .is_on_screen = is_party, .names = &book});
    book.server.news.is_hosted = is_party && !is_blocked;
}

static void pass_on_news(void)
{
    const struct snapshot *view = fake_host_view(hosts[SERVER]);
    struct server_word *word = &book.server;
    bool counts_down = view->match_clock.phase == MATCH_COUNTDOWN;
    word->starts_ns = counts_down ? view->taken_ns + view->match_clock.left_ns : 0;
    word->news.has_picture = view->is_watched;
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        word->news.picture[cell] = view->board.cells[cell / GRID_SIDE][cell % GRID_SIDE];
    }
    word->news.leavers = 0;
    EACH_PLAYER(player, view) {
        word->news.leavers |= player->has_left ? news_bit_of(player->id) : 0;
    }
    if (view->phase == PHASE_LEFT) {
        word->left_ns = view->taken_ns;
    }
}

/*
 * Reads a header as a capture would. Its snapshot ID is zero in a client's handshake, and elsewhere
 * no higher than one that a snapshot has had. Nobody sends START_GAME.
 */
static void audit(int from, const uint8_t *bytes)
{
    static uint32_t highest;
    uint8_t type = bytes[5];
    uint32_t id = (uint32_t)bytes[6] << 24 | (uint32_t)(bytes[7] << 16 | bytes[8] << 8 | bytes[9]);
    bool is_snapshot = type == VAP1_SNAPSHOT_FULL || type == VAP1_SNAPSHOT_DELTA;
    highest += from == SERVER && is_snapshot && id == highest + 1;
    bool is_handshake = type == VAP1_JOIN_REQ || type == VAP1_READY_REQ;
    if (type == VAP1_START_GAME || id > (is_handshake ? 0 : highest + 1)) {
        cr_assert_fail("host %d sent type %u with snapshot ID %u", from, type, id);
    }
}

static void run_ms(int duration_ms)
{
    for (int ms = 0; ms < duration_ms; ms += 10) {
        if (hosts[SERVER] != NULL && !is_blocked) {
            pass_on_news();
        }
        for (int from = 0; from < HOSTS; from++) {
            if (hosts[from] == NULL) {
                continue;
            }
            fake_host_run_ms(hosts[from], 10);
            for (size_t i = 0; i < hosts[from]->sent_count; i++) {
                const struct fake_packet *packet = &hosts[from]->sent[i];
                audit(from, packet->bytes);
                struct fake_host *to = hosts[endpoint_port(packet->to) - 5000];
                if (to != NULL && fake_host_deliver(to, address_of(from), packet->bytes,
                                                    packet->length) == VERDICT_MALFORMED) {
                    cr_assert_fail("host %d sent a malformed packet", from);
                }
            }
            fake_host_forget(hosts[from]);
        }
    }
}

static void arrive(int number, struct session_config config)
{
    config.server = address_of(SERVER);
    config.action_interval_ns = MAX(config.action_interval_ns, 1);
    config.seed = (uint64_t)number;
    config.names = &book;
    if (config.is_on_screen && !is_blocked) {
        name_book_add(&book,
                      (struct named_player){0, address_of(number), config.has_person, "ada"});
    }
    hosts[number] = fake_host_start(&vap1_protocol, &config);
    if (hosts[SERVER] != NULL) {
        hosts[number]->now_ns = hosts[SERVER]->now_ns; /* the book has one clock for all */
    }
    run_ms(100);
}

static const struct snapshot *view_of(int number)
{
    return fake_host_view(hosts[number]);
}

static uint8_t piece_of(int number)
{
    return view_of(number)->players[0].piece;
}

static uint32_t cells_taken(int number)
{
    return GRID_CELLS - board_count(&view_of(number)->board, CELL_EMPTY) -
           board_count(&view_of(number)->board, CELL_PENDING);
}

static void run_until_phase(int number, enum match_phase phase, int limit_ms)
{
    for (int ms = 0; view_of(number)->match_clock.phase != phase; ms += 10) {
        if (ms >= limit_ms) {
            cr_assert_fail("no phase %d: %s", phase, view_of(number)->status);
        }
        run_ms(10);
    }
}

static void claim(int number, unsigned cell)
{
    struct input input = {.action = ACTION_CLAIM,
                          .at = {(uint16_t)(cell % GRID_SIDE), (uint16_t)(cell / GRID_SIDE)}};
    vap1_protocol.on_input(hosts[number]->session, &input, hosts[number]->now_ns);
}

/* The host, a robot that fills the grid in 4 s, and a guest. */
static void start_party(struct session_config guest)
{
    serve(3, true);
    arrive(1, person);
    arrive(2, fast_robot);
    arrive(3, guest);
    run_ms(3500);
    cr_assert_gt(cells_taken(1), 0);
}

Test(vap1_party, nobody_gains_a_cell_in_the_countdown_of_any_server_that_has_a_person)
{
    for (int is_party = 0; is_party < 2; is_party++) {
        serve(3, is_party);
        arrive(1, person);
        arrive(2, fast_robot);
        cr_assert(view_of(1)->in_lobby);
        arrive(3, older_person);
        for (unsigned left_s = 3; left_s > 0; left_s--) {
            struct datagram early = wire_of(VAP1_ACQUIRE_EVENT, 0, "{\"x\": 0, \"y\": 0}");
            fake_host_deliver(hosts[SERVER], address_of(3), early.bytes, early.length);
            claim(1, 1);
            run_ms(500);
            cr_assert_eq(view_of(1)->match_clock.phase, MATCH_COUNTDOWN);
            cr_assert_eq(match_seconds_left(view_of(1)->match_clock), left_s);
            cr_assert_eq(cells_taken(SERVER), 0);
            run_ms(500);
        }
        run_until_phase(1, MATCH_PODIUM, 6000);
        cr_assert_eq(snapshot_find(view_of(1), piece_of(2))->score, GRID_CELLS);
        stop();
    }
}

Test(vap1_party, robots_alone_have_no_countdown)
{
    serve(1, false);
    arrive(1, fast_robot);
    run_ms(200);
    cr_assert_gt(cells_taken(SERVER), 0);
}

Test(vap1_party, the_hosts_key_starts_without_the_missing_and_guests_are_told_so)
{
    serve(3, true);
    arrive(1, person);
    arrive(2, person);
    run_ms(20000);
    cr_assert_not_null(strstr(view_of(2)->status, "host presses ENTER"));
    fake_host_input(hosts[SERVER], ACTION_START);
    run_until_phase(2, MATCH_COUNTDOWN, 100);
}

Test(vap1_party, latecomers_watch_and_play_in_the_next_match_and_all_keep_their_numbers)
{
    start_party(person);
    arrive(4, person);
    arrive(5, older_person);
    run_ms(1000);
    cr_assert_str_eq(view_of(4)->status, "you are watching this match, and play in the next");
    cr_assert(cells_taken(4) > 100 && hosts[5]->phase == PHASE_FAILED);
    run_until_phase(1, MATCH_PODIUM, 5000);
    run_until_phase(4, MATCH_COUNTDOWN, 6100);
    run_until_phase(1, MATCH_COUNTDOWN, 200);
    run_ms(3100);
    for (int number = 1; number <= 4; number++) {
        cr_assert(hosts[number]->phase == PHASE_PLAYING && piece_of(number) == number);
        cr_assert_lt(cells_taken(number), 50);
    }
}

Test(vap1_party, one_who_is_killed_stalls_nothing_and_changes_no_colour)
{
    serve(3, true);
    arrive(3, person);
    arrive(2, fast_robot);
    arrive(1, person);
    run_ms(3500);
    kill_host(3);
    run_until_phase(1, MATCH_PODIUM, 5000);
    run_until_phase(1, MATCH_COUNTDOWN, 6200);
    run_ms(3100);
    cr_assert(hosts[1]->phase == PHASE_PLAYING && piece_of(1) == 3 && piece_of(2) == 2);
}

Test(vap1_party, an_older_client_gets_six_more_seconds_to_press_its_key)
{
    start_party(older_person);
    run_until_phase(1, MATCH_PODIUM, 5000);
    run_ms(11500);
    cr_assert(view_of(1)->in_lobby);
    run_until_phase(1, MATCH_COUNTDOWN, 600);
}

Test(vap1_party, a_refused_person_watches_until_a_seat_is_free)
{
    serve(1, false);
    arrive(1, (struct session_config){.robots = 1, .action_interval_ns = 10 * NS_PER_MS});
    arrive(2, person);
    run_ms(2000);
    cr_assert(cells_taken(2) > 150 && strstr(view_of(2)->status, "watching") != NULL);
    run_until_phase(2, MATCH_COUNTDOWN, 3000);
}

Test(vap1_party, guests_learn_at_once_that_the_host_has_left_at_any_stage)
{
    static const int leaves_after_ms[] = {0, 5000, 11000}; /* play, podium, countdown */
    for (size_t i = 0; i < COUNT_OF(leaves_after_ms); i++) {
        start_party(person);
        arrive(4, person);
        run_ms(leaves_after_ms[i]);
        fake_host_input(hosts[SERVER], ACTION_LEAVE);
        run_ms(30);
        for (int number = 3; number <= 4; number++) {
            cr_assert(hosts[number]->phase == PHASE_FAILED && view_of(number)->server_is_gone);
            cr_assert_not_null(strstr(view_of(number)->status, "its host has left"));
        }
        stop();
    }
}

Test(vap1_party, without_the_side_channel_a_latecomer_still_plays_and_hears_a_goodbye)
{
    is_blocked = true;
    start_party(person);
    arrive(4, person);
    cr_assert_str_eq(view_of(4)->status, "this match is full or has begun; you play in the next");
    run_until_phase(1, MATCH_PODIUM, 5000);
    run_ms(9500);
    cr_assert(hosts[4]->phase == PHASE_PLAYING && hosts[1]->phase == PHASE_PLAYING);
    fake_host_input(hosts[SERVER], ACTION_LEAVE);
    run_ms(20);
    cr_assert(view_of(4)->server_is_gone);
}

Test(vap1_party, the_goodbye_of_an_earlier_server_at_that_address_is_not_ours)
{
    serve(2, true);
    book.server.left_ns = hosts[SERVER]->now_ns;
    arrive(1, person);
    cr_assert(view_of(1)->in_lobby);
}

Test(vap1_party, those_who_left_or_were_killed_keep_their_scores_and_do_not_win)
{
    for (int is_killed = 0; is_killed < 2; is_killed++) {
        start_party(person);
        run_ms(3000);
        if (is_killed) {
            kill_host(2);
        } else {
            fake_host_input(hosts[2], ACTION_LEAVE);
        }
        run_ms(100);
        int32_t robots_cells = snapshot_find(view_of(1), 2)->score;
        for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
            claim(3, cell);
        }
        run_until_phase(1, MATCH_PODIUM, 20000);
        run_ms(100);
        static struct grid_result result;
        cr_assert_eq(match_winner(grid_result_of(&result, view_of(3)))->id, 3);
        fake_host_input(hosts[3], ACTION_LEAVE);
        run_ms(4000);
        const struct match_result *match = grid_result_of(&result, view_of(1));
        cr_assert(match->standings[0].has_left && match->standings[0].score == robots_cells);
        cr_assert_eq(match_winner(match)->id, 3);
        stop();
    }
}

Test(vap1_party, a_server_that_never_answered_is_not_gone)
{
    arrive(1, person);
    run_ms(6100);
    cr_assert(hosts[1]->phase == PHASE_FAILED && !view_of(1)->server_is_gone);
}

Test(vap1_party, a_burst_and_steady_taps_claim_at_one_speed_and_none_is_lost)
{
    serve(2, true);
    arrive(1, person);
    arrive(2, person);
    run_ms(3100);
    for (unsigned cell = 0; cell < 100; cell++) {
        claim(1, cell);
    }
    for (unsigned cell = 0; cell < 100; cell++) {
        claim(2, 200 + cell);
        run_ms(100);
    }
    for (uint8_t piece = 1; piece <= 2; piece++) {
        cr_assert_eq(board_count(&view_of(SERVER)->board, piece),
                     1 + 10 * NS_PER_S / CLAIM_INTERVAL_NS);
    }
    run_ms(5100);
    cr_assert_eq(cells_taken(SERVER), 200);
}

Test(vap1_party, a_person_who_never_pauses_beats_hard_which_beats_normal_which_beats_easy)
{
    serve(4, true);
    for (int skill = SKILL_EASY; skill <= SKILL_HARD; skill++) {
        arrive(skill, (struct session_config){.robots = 1,
                                              .skills = {1, {(uint8_t)skill}},
                                              .action_interval_ns = 200 * NS_PER_MS});
    }
    arrive(4, person);
    run_ms(3100);
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        claim(4, cell);
    }
    run_until_phase(4, MATCH_PODIUM, 30000);
    for (uint64_t player = 1; player < 4; player++) {
        cr_assert_lt(snapshot_find(view_of(4), player)->score,
                     snapshot_find(view_of(4), player + 1)->score);
    }
}

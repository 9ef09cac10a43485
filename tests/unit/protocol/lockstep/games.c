/* Whole games on the simulator's streams. Node 0 is the directory, and players count from 1. */
#include "protocol/bucket/bucket.h"
#include "protocol/bucket/session.h"
#include "protocol/lockstep/directory/server.h"
#include "protocol/snaked/session.h"
#include "protocol/snaked/snaked.h"
#include "simulator/audits/round_audit.h"
#include "simulator/driver.h"
#include "simulator/network.h"
#include "simulator/streams.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    ROUND_MS = 50,
    SEEDS = 10
};

static const struct protocol *const both[] = {&bucket_protocol, &snaked_protocol};
static struct scenario scenario;
static struct world world;
static struct measures measures;
static struct round_audit audit;
static struct maze *maze;
static bool audited;
static uint32_t meals[64]; /* by node */

static void on_event(void *context, const struct sim_node *node, const struct event *event)
{
    (void)context;
    meals[sim_node_index(node)] += event->kind == EVENT_ATE;
    if (event->kind == EVENT_ROUND && audited && !node->dead) {
        round_audit_take(&audit, &world.nodes[sim_node_index(node)], event);
    }
}

static void close_world(void)
{
    world_destroy(&world);
    free(maze);
}

TestSuite(lockstep_game, .fini = close_world);

static struct lockstep *player(uint32_t node)
{
    return world.nodes[node].session;
}

static struct snaked *snaked(uint32_t node)
{
    return world.nodes[node].session;
}

static uint64_t id_of(uint32_t node)
{
    return player(node)->mesh.peers[0].card.id;
}

static bool holds_mutex(uint32_t node)
{
    return world.nodes[node].protocol == &snaked_protocol && snaked(node) != NULL &&
           snaked(node)->mutex.held;
}

/* Every test also checks that no two players differ in a round, or hold the mutex together. */
static void pass_ms(uint64_t duration_ms)
{
    uint32_t most_holders = 0;
    for (uint64_t ms = 0; ms < duration_ms; ms++) {
        world_step(&world);
        uint32_t holders = 0;
        for (uint32_t node = 1; node < world.node_count; node++) {
            holders += holds_mutex(node);
        }
        most_holders = MAX(most_holders, holders);
    }
    cr_assert_leq(most_holders, 1);
    cr_assert(world_is_well(&world) && audit.splits == 0, "%s", world.failure.text);
}

static uint32_t add(const struct protocol *protocol)
{
    struct session_config config = scenario.session;
    config.robots_before = world.node_count;
    config.seed = random_next(&world.random);
    config.identity_seed = random_next(&world.random);
    world_add_node(&world, protocol, &config);
    return world.node_count - 1;
}

/* Nodes `first` to `last` are in play, in one game with nobody else. */
static void expect_one_game(uint32_t first, uint32_t last)
{
    for (uint32_t node = first; node <= last; node++) {
        const struct snapshot *view = world_view(&world.nodes[node]);
        cr_assert(view->phase == PHASE_PLAYING && view->player_count == last - first + 1 &&
                      view->progress.game == player(first)->rounds.game && view->status[0] == '\0',
                  "%s, seed %d: node %u is in phase %d with %u players: %s",
                  scenario.protocol->name, (int)scenario.seed, node, view->phase,
                  view->player_count, view->status);
    }
}

static void gather(const struct protocol *protocol, uint32_t players, uint64_t seed)
{
    close_world();
    maze = maze_default();
    scenario = (struct scenario){.protocol = protocol,
                                 .session = {.robots = 1,
                                             .robot_stem = "robot",
                                             .action_interval_ns = ROUND_MS * NS_PER_MS,
                                             .quorum = players,
                                             .round_ns = ROUND_MS * NS_PER_MS,
                                             .maze = maze},
                                 .nodes = 12,
                                 .tick_hz = 100,
                                 .seed = seed};
    cr_assert(
        world_init(&world, &scenario, (struct world_observer){.on_event = on_event}, &measures));
    audit = (struct round_audit){0};
    audited = true;
    round_audit_init(&audit, &world.region, &scenario);
    add(protocol->server);
    for (uint32_t i = 0; i < players; i++) {
        add(protocol);
        pass_ms(300);
    }
    expect_one_game(1, players);
}

static void pause_ms(uint32_t node, uint64_t duration_ms)
{
    world.nodes[node].paused_until_ns = world.now_ns + duration_ms * NS_PER_MS;
}

Test(lockstep_game, bucket_sends_one_message_a_round_to_each_other_player)
{
    for (uint32_t players = 2; players <= 8; players += 3) {
        gather(&bucket_protocol, players, 1);
        struct counts before = measures.counts;
        pass_ms(10000);
        uint64_t messages = measures.counts.of[COUNT_SENT] - before.of[COUNT_SENT] +
                            measures.counts.of[COUNT_RECEIVED] - before.of[COUNT_RECEIVED];
        uint64_t heartbeats =
            2 * 10 * NS_PER_S / HEARTBEAT_NS; /* each sent, and received by the directory */
        cr_assert_eq(messages / players, 10 * 2 * (players - 1) * 1000 / ROUND_MS + heartbeats);
    }
}

/* The handler is the first to answer, so all the others are held up until it has. */
static uint32_t add_through(uint32_t handler, uint32_t players)
{
    for (uint32_t node = 1; node <= players; node++) {
        pause_ms(node, node == handler ? 0 : 60);
    }
    uint32_t newcomer = add(&snaked_protocol);
    pass_ms(50);
    cr_assert_eq(snaked(newcomer)->newcomer.handler, id_of(handler));
    return newcomer;
}

/* Returns with both handlers asking for the mutex, and neither holding it. */
static void bring_two_newcomers(uint32_t players, uint64_t seed)
{
    gather(&snaked_protocol, players, seed);
    add_through(1, players);
    add_through(2, players);
    cr_assert(snaked(1)->handler.step == HANDLER_LOCKING &&
              snaked(2)->handler.step == HANDLER_LOCKING);
}

Test(lockstep_game, admits_two_newcomers_through_different_handlers)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        bring_two_newcomers(6, seed);
        uint64_t ids[] = {id_of(7), id_of(8)};
        pass_ms(1000);
        expect_one_game(1, 8);
        cr_assert(id_of(7) == ids[0] && id_of(8) == ids[1], "one of them had to start again");
    }
}

Test(lockstep_game, gives_the_last_seat_to_one_newcomer_and_a_new_game_to_the_other)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        bring_two_newcomers(7, seed);
        pass_ms(2000);
        uint32_t loser = player(8)->rounds.game == player(1)->rounds.game ? 9 : 8;
        cr_assert(player(17 - loser)->rounds.game == player(1)->rounds.game &&
                  player(1)->mesh.member_count == 8);
        cr_assert_neq(player(loser)->rounds.game, player(1)->rounds.game);
        expect_one_game(loser, loser);
    }
}

Test(lockstep_game, frees_the_mutex_when_its_holder_dies)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        bring_two_newcomers(3, seed);
        for (int ms = 0; ms < 200 && !holds_mutex(1); ms++) {
            pass_ms(1);
        }
        cr_assert(holds_mutex(1));
        world_remove_node(&world.nodes[1]);
        pass_ms(2000);
        expect_one_game(2, 5);
    }
}

static void expect_queue(uint32_t first, uint32_t second, uint32_t third)
{
    for (uint32_t node = 1; node <= 3; node++) {
        struct lockstep_peer *const *queue = player(node)->mesh.members;
        cr_assert(queue[0]->card.id == id_of(first) && queue[1]->card.id == id_of(second) &&
                  queue[2]->card.id == id_of(third));
    }
}

Test(lockstep_game, sends_a_slow_leader_to_the_end_of_the_queue)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        gather(&snaked_protocol, 3, seed);
        pass_ms(ROUND_MS / 2);
        while (!rounds_are_in(&player(2)->rounds) || !rounds_are_in(&player(3)->rounds)) {
            pass_ms(1);
        }
        expect_queue(1, 2, 3);
        pause_ms(1, 800);
        pass_ms(1500);
        expect_one_game(1, 3);
        expect_queue(2, 3, 1);
    }
}

Test(lockstep_game, keeps_a_leader_that_is_only_a_little_late)
{
    gather(&snaked_protocol, 3, 1);
    pause_ms(1, 300);
    pass_ms(1500);
    expect_queue(1, 2, 3);
}

Test(lockstep_game, goes_on_in_agreement_wherever_a_broadcast_is_cut_short)
{
    for (size_t game = 0; game < COUNT_OF(both); game++) {
        for (uint32_t frames = 1; frames <= 8; frames++) {
            gather(both[game], 5, frames);
            world.nodes[1].frames_to_live = frames;
            uint32_t round = player(2)->rounds.round;
            pass_ms(1000);
            cr_assert_null(player(1));
            expect_one_game(2, 5);
            cr_assert_geq(player(2)->rounds.round, round + 15);
        }
    }
}

/* Cuts off the player with the lowest ID, and `companions` more. They are side 1. */
static void part(uint32_t players, uint32_t companions)
{
    uint32_t lowest = 1;
    for (uint32_t node = 1; node <= players; node++) {
        lowest = id_of(node) < id_of(lowest) ? node : lowest;
    }
    for (uint32_t node = 1; node <= players; node++) {
        world.nodes[node].sides = (node + players - lowest) % players <= companions;
    }
    world.blocked_from[0] = world.blocked_from[1] = 1;
}

static void expect_only_side_to_go_on(uint64_t side, uint32_t size, uint32_t players)
{
    uint32_t round = player(1)->rounds.round;
    pass_ms(9000);
    for (uint32_t node = 1; node <= players; node++) {
        cr_assert(player(node)->mesh.member_count == players &&
                  player(node)->rounds.round <= round + 2);
    }
    pass_ms(6000);
    for (uint32_t node = 1; node <= players; node++) {
        const struct snapshot *view = world_view(&world.nodes[node]);
        bool goes_on = world.nodes[node].sides == side;
        cr_assert_eq(view->player_count, goes_on ? size : players);
        cr_assert_eq(view->progress.round > round + 2, goes_on);
        cr_assert_eq(strstr(view->status, "too few are on this side") == NULL, goes_on);
    }
}

Test(lockstep_game, goes_on_with_the_majority_although_the_minority_has_the_lowest_id)
{
    for (size_t game = 0; game < COUNT_OF(both); game++) {
        gather(both[game], 5, 1);
        part(5, 1);
        expect_only_side_to_go_on(0, 3, 5);
    }
}

Test(lockstep_game, goes_on_with_the_half_that_has_the_lowest_id)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        gather(both[seed % 2], 4, seed);
        part(4, 1);
        expect_only_side_to_go_on(1, 2, 4);
    }
}

static void drop_and_wake_the_third(const struct protocol *protocol)
{
    gather(protocol, 3, 1);
    pause_ms(3, 12000);
    pass_ms(11000);
    expect_one_game(1, 2);
    pass_ms(3000);
}

Test(lockstep_game, takes_a_dropped_snaked_player_back_as_a_newcomer)
{
    drop_and_wake_the_third(&snaked_protocol);
    expect_one_game(1, 3);
}

Test(lockstep_game, tells_a_dropped_bucket_player_that_it_is_out)
{
    drop_and_wake_the_third(&bucket_protocol);
    expect_one_game(1, 2);
    const struct snapshot *view = world_view(&world.nodes[3]);
    cr_assert(view->phase == PHASE_FAILED && strstr(view->status, "went on without it") != NULL);
}

static void corrupt(uint32_t node)
{
    audited = false;
    if (scenario.protocol == &snaked_protocol) {
        snaked(node)->field.snakes[0].lives = snaked(node)->field.snakes[0].lives == 1 ? 2 : 1;
    } else {
        ((struct bucket *)player(node))->state.players[0].rat.shots += 7;
    }
}

static void expect_all_to_stop(uint32_t players, uint32_t corrupted)
{
    uint32_t round = player(corrupted)->rounds.round + 1;
    char words[64];
    snprintf(words, sizeof words, "after round %u our state differs from that of robot-", round);
    pass_ms(1000);
    for (uint32_t node = 1; node <= players; node++) {
        const struct snapshot *view = world_view(&world.nodes[node]);
        cr_assert(view->phase == PHASE_FAILED && !view->turned_away &&
                      strstr(view->status, words) != NULL,
                  "%s: node %u of %u plays on with node %u corrupted: %s", scenario.protocol->name,
                  node, players, corrupted, view->status);
    }
}

Test(lockstep_game, stops_for_everyone_in_the_round_in_which_a_state_differs)
{
    for (size_t game = 0; game < COUNT_OF(both); game++) {
        for (uint32_t players = 2; players <= 4; players++) {
            for (uint32_t corrupted = 1; corrupted <= players; corrupted++) {
                gather(both[game], players, corrupted);
                corrupt(corrupted);
                expect_all_to_stop(players, corrupted);
            }
        }
    }
}

/* Those who quit may have voted on the far side of a partition first. */
Test(lockstep_game, counts_every_member_of_the_round_as_a_voter_even_one_who_has_quit)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        gather(both[seed % 2], 5, seed);
        pause_ms(5, 15000);
        pass_ms(2000);
        uint32_t round = player(1)->rounds.round;
        world_remove_node(&world.nodes[3]);
        world_input(&world.nodes[4], ACTION_LEAVE);
        pass_ms(12000);
        cr_assert_eq(player(1)->rounds.round, round);
        cr_assert_not_null(strstr(world_view(&world.nodes[1])->status, "still trying for"));
        pass_ms(2000);
        cr_assert(player(1)->rounds.round > round && player(1)->mesh.member_count == 3);
    }
}

Test(lockstep_game, gives_up_after_25_s_on_a_side_that_is_too_small)
{
    gather(&bucket_protocol, 3, 1);
    part(3, 0);
    uint32_t alone = world.nodes[1].sides ? 1 : world.nodes[2].sides ? 2 : 3;
    pass_ms(24500);
    cr_assert_eq(world.nodes[alone].phase, PHASE_PLAYING);
    pass_ms(1000);
    const struct snapshot *view = world_view(&world.nodes[alone]);
    cr_assert(view->phase == PHASE_FAILED && strstr(view->status, "too few") != NULL);
}

Test(lockstep_game, needs_no_majority_to_go_on_after_a_goodbye_or_a_refusal)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        gather(both[seed % 2], 3, seed);
        world_remove_node(&world.nodes[3]);
        world_input(&world.nodes[2], ACTION_LEAVE);
        pass_ms(1000);
        expect_one_game(1, 1);
    }
}

Test(lockstep_game, carries_on_with_everyone_however_often_connections_are_reset)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        uint32_t players = 2 + (uint32_t)seed % 3;
        gather(both[seed % 2], players, seed);
        uint64_t id = id_of(1);
        world.faults.delay_ns = 20 * NS_PER_MS;
        for (int resets = 0; resets < 100; resets++) {
            streams_break(&world, random_next(&world.random));
            pass_ms(random_below(&world.random, 150));
        }
        pass_ms(1500);
        expect_one_game(1, players);
        cr_assert(id_of(1) == id && measures.counts.of[COUNT_MALFORMED] == 0);
    }
}

static uint32_t directory_seats_taken(void)
{
    return ((const struct directory *)world.nodes[0].session)->table.count;
}

Test(lockstep_game, frees_the_seats_of_silent_snaked_players_and_lists_them_when_they_return)
{
    gather(&snaked_protocol, 2, 1);
    pause_ms(1, 30000);
    pause_ms(2, 30000);
    pass_ms(26000);
    cr_assert_eq(directory_seats_taken(), 0);
    pass_ms(5000);
    cr_assert_eq(directory_seats_taken(), 2);
    add(&snaked_protocol);
    pass_ms(1000);
    expect_one_game(1, 3);
}

Test(lockstep_game, admits_newcomers_after_a_mutex_clock_has_wrapped)
{
    static const uint32_t clocks[] = {INT32_MAX, UINT32_MAX - 1, UINT32_MAX};
    for (size_t i = 0; i < COUNT_OF(clocks); i++) {
        gather(&snaked_protocol, 3, i + 1);
        for (uint32_t node = 1; node <= 3; node++) {
            snaked(node)->mutex.clock = clocks[i];
        }
        for (int newcomers = 0; newcomers < 3; newcomers++) {
            add(&snaked_protocol);
        }
        pass_ms(2000);
        expect_one_game(1, 6);
    }
}

Test(lockstep_game, starts_a_new_snaked_game_at_once_when_the_listed_one_has_vanished)
{
    gather(&snaked_protocol, 1, 1);
    pause_ms(1, 60000);
    pass_ms(18000);
    add(&snaked_protocol);
    pass_ms(300);
    expect_one_game(2, 2);
}

Test(lockstep_game, gathers_the_next_bucket_game_when_the_last_has_vanished)
{
    gather(&bucket_protocol, 2, 1);
    pause_ms(1, 60000);
    pause_ms(2, 60000);
    pass_ms(31000);
    add(&bucket_protocol);
    add(&bucket_protocol);
    pass_ms(300);
    expect_one_game(3, 4);
}

Test(lockstep_game, gathers_two_for_bucket_at_a_directory_that_was_started_for_snaked)
{
    gather(&snaked_protocol, 0, 1);
    add(&bucket_protocol);
    add(&bucket_protocol);
    pass_ms(300);
    expect_one_game(1, 2);
}

Test(lockstep_game, hard_snakes_eat_more_than_normal_ones_and_those_more_than_easy_ones)
{
    for (uint64_t seed = 1; seed <= SEEDS; seed++) {
        gather(&snaked_protocol, 0, seed);
        for (int skill = SKILL_EASY; skill <= SKILL_HARD; skill++) {
            scenario.session.skills = (struct skill_list){1, {(uint8_t)skill}};
            cr_assert_eq(add(&snaked_protocol), skill);
        }
        pass_ms(900 * ROUND_MS);
    }
    cr_log_info("meals: %u easy, %u normal, %u hard", meals[1], meals[2], meals[3]);
    cr_assert_gt(meals[SKILL_HARD], meals[SKILL_NORMAL] * 5 / 4);
    cr_assert_gt(meals[SKILL_NORMAL], meals[SKILL_EASY] * 5 / 4);
    cr_assert_gt(meals[SKILL_EASY], 0);
}

Test(lockstep_game, a_persons_snake_sets_off_the_way_of_the_arrow_that_started_it)
{
    for (int key = 0; key < DIRECTIONS; key++) {
        gather(&snaked_protocol, 1, key);
        scenario.session.has_person = true;
        scenario.session.robots = 0;
        strcpy(scenario.session.person_name, "ada");
        uint32_t ada = add(&snaked_protocol);
        pass_ms(500);
        const struct field *field = &snaked(ada)->field;
        const struct snake *snake = &field->snakes[field_seat(field, id_of(ada))];
        snaked_protocol.on_input(snaked(ada),
                                 &(struct input){ACTION_STEER, .at.facing = (uint16_t)key},
                                 world.nodes[ada].clock_ns);
        for (int ms = 0; ms < 4 * ROUND_MS && snake->length == 0; ms++) {
            pass_ms(1);
        }
        cr_assert(snake->length == 1 && snake->heading == key);
    }
}

Test(lockstep_game, snakes_register_with_the_directory_that_takes_over)
{
    gather(&snaked_protocol, 2, 1);
    scenario.session.server = network_endpoint(add(&directory_protocol));
    for (uint32_t node = 1; node <= 2; node++) {
        struct input move = {ACTION_CHANGE_SERVER, .server = scenario.session.server};
        snaked_protocol.on_input(snaked(node), &move, world.nodes[node].clock_ns);
    }
    pass_ms(100);
    cr_assert_eq(snapshot_find_listing(world_view(&world.nodes[3]), "snaked")->players, 2);
}

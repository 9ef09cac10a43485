/* Whole nodes on the simulator's network, which loses exactly the packets that a test names. */
#include "base/big_endian.h"
#include "protocol/ratpack/ratpack.h"
#include "report/checks/checks.h"
#include "simulator/driver.h"
#include "simulator/world.h"
#include "unit/protocol/ratpack/fixture.h"

#include <string.h>

static struct scenario scenario;
static struct world world;
static struct measures measures;

/* Copies that go from one node to another are counted, and the first few of one type are lost. */
static struct {
    enum wire_type type;
    uint32_t left;
    uint32_t seen[MOVE_CHEAT + 1];
} losing;

static bool loses(void *context, const struct sim_node *from, const struct sim_node *to,
                  const uint8_t *bytes, size_t length)
{
    (void)context;
    (void)length;
    if (from == to) {
        return false;
    }
    losing.seen[bytes[6]]++;
    bool lost = bytes[6] == losing.type && losing.left > 0;
    losing.left -= lost;
    return lost;
}

static void ignore_event(void *context, const struct sim_node *node, const struct event *event)
{
    (void)context;
    (void)node;
    (void)event;
}

static void open_world(uint64_t seed)
{
    world_destroy(&world);
    memset(&losing, 0, sizeof losing);
    scenario = (struct scenario){.protocol = &ratpack_protocol,
                                 .session = node_config(),
                                 .nodes = 9,
                                 .tick_hz = 100,
                                 .seed = seed};
    scenario.session.robots = 1; /* the wire is sized by them */
    cr_assert(world_init(&world, &scenario,
                         (struct world_observer){.on_event = ignore_event, .loses = loses},
                         &measures));
}

static void open_first_world(void)
{
    open_world(1);
}

static void close_world(void)
{
    world_destroy(&world);
    node_close();
}

TestSuite(ratpack_game, .init = open_first_world, .fini = close_world);

static void pass_ms(uint64_t duration_ms)
{
    for (uint64_t ms = 0; ms < duration_ms; ms++) {
        world_step(&world);
        for (uint32_t i = 0; i < world.node_count; i++) {
            if (world.nodes[i].phase == PHASE_LEFT) {
                world_remove_node(&world.nodes[i]);
            }
        }
    }
}

/* People stand two cells apart, facing the next. Equal identities draw equal IDs. */
static struct sim_node *add_as(uint64_t identity)
{
    struct session_config config = node_config();
    config.start.x = (uint16_t)(START + 2 * world.node_count);
    config.person_name[0] = (char)('a' + world.node_count);
    config.seed = random_next(&world.random);
    config.identity_seed = identity;
    world_add_node(&world, &ratpack_protocol, &config);
    return &world.nodes[world.node_count - 1];
}

static struct sim_node *add(void)
{
    return add_as(random_next(&world.random));
}

static void gather(uint32_t players)
{
    for (uint32_t i = 0; i < players; i++) {
        add();
        pass_ms(i == 0 ? 7100 : 1000);
    }
    memset(&losing, 0, sizeof losing);
}

static struct player_view person_of(uint32_t node)
{
    return *snapshot_person(world_view(&world.nodes[node]));
}

/* The first `players` nodes are in one game with nobody else, and agree on it. */
static void expect_one_game(uint32_t players)
{
    struct result *result = result_create("test", "ratpack");
    for (uint32_t i = 0; i < players; i++) {
        const struct snapshot *view = world_view(&world.nodes[i]);
        cr_assert(view->phase == PHASE_PLAYING && view->player_count == players,
                  "seed %d: node %u is in phase %d with %u players: %s", (int)scenario.seed, i,
                  view->phase, view->player_count, view->status);
        cr_assert(result_add_snapshot(result, view));
    }
    cr_assert(checks_run(result), "%s%s%s", result->faults[0].text, result->faults[1].text,
              result->faults[2].text);
    result_destroy(result);
}

Test(ratpack_game, is_founded_once_by_nodes_that_start_together)
{
    for (uint64_t seed = 1; seed <= 20; seed++) {
        open_world(seed);
        for (int i = 0; i < 8; i++) {
            add();
        }
        pass_ms(20000);
        expect_one_game(8);
        cr_assert_eq(losing.seen[FORCE_STOP], 0);
    }
}

Test(ratpack_game, admits_all_who_ask_at_the_same_instant)
{
    for (uint64_t seed = 1; seed <= 20; seed++) {
        open_world(seed);
        gather(2);
        for (int i = 0; i < 6; i++) {
            add();
        }
        pass_ms(8000);
        expect_one_game(8);
    }
}

Test(ratpack_game, gives_a_joiner_with_a_members_id_another)
{
    add_as(42);
    pass_ms(7100);
    add();
    pass_ms(1000);
    uint64_t id = person_of(0).id;
    add_as(42);
    cr_assert_eq(person_of(2).id, id);
    pass_ms(3000);
    expect_one_game(3);
    cr_assert(person_of(0).id == id && person_of(2).id != id);
}

Test(ratpack_game, parts_two_who_start_together_with_one_id)
{
    add_as(42);
    add_as(42);
    cr_assert_eq(person_of(0).id, person_of(1).id);
    pass_ms(20000);
    expect_one_game(2);
    cr_assert_neq(person_of(0).id, person_of(1).id);
}

Test(ratpack_game, tells_a_ninth_player_that_it_is_full)
{
    gather(9);
    expect_one_game(8);
    const struct snapshot *view = world_view(&world.nodes[8]);
    cr_assert(view->phase == PHASE_FAILED && strstr(view->status, "full") != NULL);
}

/* Opens a game of `players`, in which the next `count` packets of a type will be lost. */
static void gather_to_lose(uint32_t players, enum wire_type type, uint32_t count)
{
    open_world(1);
    gather(players);
    losing.type = type;
    losing.left = count;
}

Test(ratpack_game, is_joined_despite_lost_requests_or_responses)
{
    for (enum wire_type type = JOIN; type <= JOIN_ANSWER; type++) {
        for (uint32_t count = 1; count <= 4; count++) {
            gather_to_lose(2, type, count);
            add();
            pass_ms(4500);
            cr_assert(losing.left == 0 && losing.seen[FORCE_STOP] == 0);
            expect_one_game(3);
        }
    }
}

Test(ratpack_game, takes_in_a_joiner_that_heard_nothing_and_founded_its_own)
{
    for (enum wire_type type = JOIN; type <= JOIN_ANSWER; type++) {
        gather_to_lose(1, type, 3);
        add();
        pass_ms(20000);
        cr_assert_eq(losing.left, 0);
        expect_one_game(2);
    }
}

Test(ratpack_game, is_left_despite_lost_requests_or_responses)
{
    for (enum wire_type type = LEAVE; type <= LEAVE_ANSWER; type++) {
        for (uint32_t count = 1; count <= 3; count++) {
            gather_to_lose(2, type, count);
            world_input(&world.nodes[1], ACTION_LEAVE);
            pass_ms(count < 3 ? 3100 : 10100);
            cr_assert(losing.left == 0 && world.nodes[1].phase == PHASE_LEFT);
            cr_assert_eq(losing.seen[LEAVE], MIN(count + 1, 3U));
            expect_one_game(1);
        }
    }
}

Test(ratpack_game, scores_a_tag_once_unless_all_three_tries_are_lost)
{
    for (enum wire_type type = TAG; type <= TAG_ANSWER; type++) {
        for (uint32_t count = 0; count <= 3; count++) {
            gather_to_lose(2, type, count);
            world_input(&world.nodes[0], ACTION_FIRE);
            pass_ms(8000);
            cr_assert_eq(losing.left, 0);
            cr_assert_eq(person_of(0).score, count < 3 ? 10 : -1);
            cr_assert_eq(person_of(0).tags_unanswered, count == 3);
            cr_assert_eq(person_of(1).score, count < 3 || type == TAG_ANSWER ? -5 : 0);
            expect_one_game(2);
        }
    }
}

Test(ratpack_game, becomes_one_again_after_a_split_with_scores_kept)
{
    for (uint64_t seed = 1; seed <= 20; seed++) {
        open_world(seed);
        gather(4);
        for (uint32_t i = 0; i < 4; i++) {
            world.nodes[i].sides = i / 2;
        }
        world.blocked_from[0] = world.blocked_from[1] = 1;
        pass_ms(11000);
        world_input(&world.nodes[0], ACTION_FIRE);
        world_input(&world.nodes[2], ACTION_FIRE);
        pass_ms(1000);
        expect_one_game(2);

        world.blocked_from[0] = world.blocked_from[1] = 0;
        losing.type = FORCE_STOP;
        losing.left = (uint32_t)(seed % 4 * 3);
        pass_ms(15000);
        expect_one_game(4);
        for (uint32_t i = 0; i < 4; i++) {
            cr_assert_eq(person_of(i).score, i % 2 == 0 ? 10 : -5);
        }
    }
}

Test(ratpack_game, agrees_on_a_rat_that_walks_into_the_cell_where_some_last_saw_a_crashed_one)
{
    gather(3);
    world.nodes[0].sides = world.nodes[1].sides = 0;
    world.nodes[2].sides = 1;
    world.blocked_from[0] = 1;
    world_input(&world.nodes[1], ACTION_FORWARD); /* unheard by the third */
    pass_ms(10);
    world_remove_node(&world.nodes[1]);
    world.blocked_from[0] = 0;

    world_input(&world.nodes[0], ACTION_FORWARD);
    world_input(&world.nodes[0], ACTION_FORWARD);
    pass_ms(2000);
    struct player_view walker = person_of(0);
    cr_assert_eq(walker.pose.x, START + 2);
    cr_assert(same_pose(snapshot_find(world_view(&world.nodes[2]), walker.id)->pose, walker.pose));
}

/* People's pace and the start of a match, among whole nodes on the simulator's network. */
#include "protocol/registry.h"
#include "simulator/driver.h"

#include <criterion/criterion.h>

enum {
    NODES = 4,
    ROBOTS_EACH = 2,
};

static const char *const match_protocols[] = {"cs244b", "cs244b-legacy", "ratpack"};

static struct maze *maze;
static struct scenario scenario;
static struct world world;
static struct measures measures;

static void close_world(void)
{
    world_destroy(&world);
    free(maze);
}

TestSuite(fair_play, .fini = close_world);

static void ignore_event(void *context, const struct sim_node *node, const struct event *event)
{
    (void)context;
    (void)node;
    (void)event;
}

static void pass_ms(uint64_t duration_ms)
{
    for (; duration_ms > 0; duration_ms--) {
        world_step(&world);
    }
}

static void tell_all(enum action order)
{
    EACH_NODE(node, &world) {
        world_input(node, order);
    }
}

/* The first node has a person. */
static void open_world(const char *protocol, uint32_t nodes, struct session_config session)
{
    close_world();
    session.maze = maze = maze_default();
    session.has_person = true;
    session.person_name[0] = session.robot_stem[0] = 'a';
    session.action_interval_ns = 200 * NS_PER_MS;
    session.players_max = 16;
    scenario = (struct scenario){.protocol = protocol_find(protocol),
                                 .session = session,
                                 .nodes = nodes,
                                 .tick_hz = 100,
                                 .seed = session.seed};
    cr_assert(world_init(&world, &scenario, (struct world_observer){.on_event = ignore_event},
                         &measures));
    for (uint32_t i = 0; i < participants_size(&scenario); i++) {
        participants_enter(&world, i);
    }
    pass_ms(15000);
    cr_assert(world_is_well(&world), "%s", world.failure.text);
}

static struct sim_node *person_node(void)
{
    return &world.nodes[scenario.protocol->server != NULL];
}

static struct pose person_pose(void)
{
    return snapshot_person(world_view(person_node()))->pose;
}

Test(fair_play, a_held_key_has_one_pace_in_every_protocol_and_stops_when_let_go)
{
    const char *const names[] = {"cs244b", "cs244b-legacy", "ratpack", "bucket"};
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        open_world(names[i], 1,
                   (struct session_config){.has_start = true,
                                           .start = {5, 5, NORTH},
                                           .quorum = 1,
                                           .round_ns = 20 * NS_PER_MS});
        for (int presses = 0; presses < 60; presses++) {
            world_input(person_node(), ACTION_FORWARD);
            pass_ms(33);
        }
        pass_ms(2000);
        cr_assert_eq(person_pose().x, 5 + 15, "%s: at %u", names[i], person_pose().x);
    }
}

static void expect_fair_places(const struct snapshot *view)
{
    cr_assert_eq(view->player_count, NODES * ROBOTS_EACH + 1);
    EACH_PLAYER(one, view) {
        cr_assert_eq(one->marks, 0);
        for (const struct player_view *other = view->players; other < one; other++) {
            cr_assert_not(maze_is_clear_between(maze, one->pose, other->pose));
            cr_assert_geq(cell_distance(one->pose, other->pose), 4);
        }
    }
}

/* The shortest matches that there are give a referee the least time to forget. */
Test(fair_play, each_match_starts_from_fresh_places_apart_and_no_referee_objects)
{
    for (size_t i = 0; i < COUNT_OF(match_protocols); i++) {
        open_world(match_protocols[i], NODES,
                   (struct session_config){.robots = NODES * ROBOTS_EACH, .seed = i});
        unsigned moves = 0;
        for (int match = 0; match < 20; match++) {
            struct pose before = person_pose();
            tell_all(ACTION_LINE_UP);
            pass_ms(2700);
            struct pose place = person_pose();
            moves += !same_cell(before, place);
            world_input(person_node(), ACTION_FORWARD);
            pass_ms(300);
            cr_assert(same_cell(person_pose(), place));
            EACH_NODE(node, &world) {
                expect_fair_places(world_view(node));
            }
            tell_all(ACTION_OPEN_FIRE);
            pass_ms(1000);
            tell_all(ACTION_HOLD_FIRE);
            pass_ms(3000);
        }
        cr_assert_eq(moves, 20);
    }
}

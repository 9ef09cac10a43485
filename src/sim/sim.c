/* A run's stages: join, play under faults, lift them, agree, and forget who is gone. */
#include "sim/sim.h"

#include "game/grid/grid.h"
#include "report/checks.h"
#include "sim/cast.h"
#include "sim/incidents.h"

#define START_SPREAD_NS (2 * NS_PER_S)
#define JOIN_LIMIT_NS (60 * NS_PER_S)
#define AGREE_WITHIN_NS (2 * NS_PER_S)
#define FORGET_WITHIN_NS (12 * NS_PER_S) /* a timeout, after the last packet in flight */
#define DROP_AFTER_NS (25 * NS_PER_S)    /* no shorter match can cut a client off for good */
#define LOOK_INTERVAL_NS (100 * NS_PER_MS)

struct sim {
    const struct scenario *scenario;
    struct sim_outcome *outcome;
    struct world world;
    struct audit audit;
    struct timetable timetable;
};

static void look_at(struct sim *sim, struct sim_node *node)
{
    bool may_be_dropped = !protocol_has(sim->scenario->protocol, FEATURE_MATCH) ||
                          sim->scenario->duration_ns > DROP_AFTER_NS;
    if (node->phase == PHASE_FAILED && !(world_view(node)->turned_away && may_be_dropped)) {
        world_fail(&sim->world, "node %u failed: %s", sim_node_index(node),
                   world_view(node)->status);
    }
    bool came_too_late = sim_node_index(node) >= cast_size(sim->scenario) &&
                         node->phase == PHASE_JOINING && world_view(node)->in_lobby;
    if (node->phase >= PHASE_LEFT || came_too_late) {
        world_remove_node(node);
    } else {
        audit_view(&sim->audit, node);
    }
}

/* False once an invariant has broken. */
static bool run_for(struct sim *sim, uint64_t span_ns)
{
    struct world *world = &sim->world;
    for (uint64_t end_ns = world->now_ns + span_ns;
         world->now_ns < end_ns && world_is_well(world);) {
        world_step(world);
        timetable_apply(&sim->timetable, world);
        for (uint32_t i = 0; i < world->node_count && world->now_ns % LOOK_INTERVAL_NS == 0; i++) {
            if (world->nodes[i].session != NULL) {
                look_at(sim, &world->nodes[i]);
            }
        }
    }
    return world_is_well(world);
}

/* A node that is joining or leaving, or NULL. */
static struct sim_node *find_unsettled(struct world *world)
{
    for (struct sim_node *node = world->nodes; node < world->nodes + world->node_count; node++) {
        if (node->session != NULL && (node->phase != PHASE_PLAYING || node->leaving)) {
            return node;
        }
    }
    return NULL;
}

/* A quarter of the runs start every node at the same instant. A slow join is not yet a fault. */
static void gather(struct sim *sim)
{
    const struct scenario *scenario = sim->scenario;
    struct world *world = &sim->world;
    uint64_t gap_ms =
        random_chance(&world->random, 0.25) ? 0 : START_SPREAD_NS / NS_PER_MS / scenario->nodes;
    for (uint32_t i = 0; i < cast_size(scenario) && world_is_well(world); i++) {
        cast_enter(world, i);
        run_for(sim, random_between(&world->random, 0, gap_ms) * NS_PER_MS);
    }
    while (find_unsettled(world) != NULL && world->now_ns < JOIN_LIMIT_NS &&
           run_for(sim, LOOK_INTERVAL_NS)) {
    }
    bool anyone_plays = scenario->protocol->server == NULL;
    for (uint32_t i = 1; i < world->node_count; i++) {
        anyone_plays = anyone_plays ||
                       (world->nodes[i].session != NULL && world->nodes[i].phase == PHASE_PLAYING);
    }
    if (!anyone_plays) { /* as yet there has been nothing worse than loss */
        world_fail(world, "the first game never started");
    }
}

/* Replaces the views in the result with the present ones, and checks them. */
static bool views_pass(struct sim *sim)
{
    struct result *result = sim->outcome->result;
    result_drop_views(result);
    for (struct sim_node *node = sim->world.nodes; node < sim->world.nodes + sim->world.node_count;
         node++) {
        bool has_view =
            !sim_node_is_server(node) || protocol_has(sim->scenario->protocol, FEATURE_MATCH);
        if (node->session != NULL && has_view && !result_add_snapshot(result, world_view(node))) {
            world_fail(&sim->world, "out of memory");
        }
    }
    result->licensed_cheat = sim->audit.cheat;
    return checks_run(result);
}

static void fail_by_checks(struct sim *sim, const char *when)
{
    for (int check = 0; check < CHECKS; check++) {
        if (!check_passed(sim->outcome->result, check)) {
            world_fail(&sim->world, "%s, %s", when, sim->outcome->result->faults[check].text);
        }
    }
}

/* A match is played to its end, which must leave every client with the server's whole grid. */
static void play_out(struct sim *sim)
{
    struct world *world = &sim->world;
    const struct session_config *session = &sim->scenario->session;
    uint64_t limit_ns = world->now_ns + JOIN_LIMIT_NS + GRID_CELLS * session->action_interval_ns;
    for (uint32_t i = 0; i < world->node_count && session->behaviour != BEHAVIOUR_STILL; i++) {
        struct sim_node *node = &world->nodes[i];
        while (node->session != NULL && !world_view(node)->finished &&
               run_for(sim, LOOK_INTERVAL_NS)) {
            if (world->now_ns > limit_ns) {
                world_fail(world, "the match never ended for node %u", i);
            }
        }
        if (node->session != NULL && !board_is_full(&world_view(node)->board)) {
            world_fail(world, "node %u ended its match without the whole grid", i);
        }
    }
}

/* The two seconds run from the end of the faults, or of the last join that they left unfinished. */
static void converge(struct sim *sim)
{
    struct world *world = &sim->world;
    world_lift_faults(world);
    if (protocol_has(sim->scenario->protocol, FEATURE_MATCH)) {
        play_out(sim);
    }
    for (uint32_t i = 0; i < world->node_count; i++) {
        if (world->nodes[i].session != NULL) {
            world_input(&world->nodes[i], ACTION_SETTLE);
        }
    }
    uint64_t lifted_ns = world->now_ns;
    for (uint64_t calm_since_ns = lifted_ns;
         world->now_ns < calm_since_ns + AGREE_WITHIN_NS && run_for(sim, LOOK_INTERVAL_NS);) {
        struct sim_node *unsettled = find_unsettled(world);
        calm_since_ns = unsettled != NULL ? world->now_ns : calm_since_ns;
        if (unsettled != NULL && world->now_ns > lifted_ns + JOIN_LIMIT_NS) {
            world_fail(world, "node %u is stuck: %s", sim_node_index(unsettled),
                       world_view(unsettled)->status);
        }
        if (!views_pass(sim)) {
            sim->outcome->agreed_after_ns = world->now_ns + LOOK_INTERVAL_NS - calm_since_ns;
        }
    }
    fail_by_checks(sim, "2 s after the faults stopped");
}

static void run_stages(struct sim *sim)
{
    struct result *result = sim->outcome->result;
    gather(sim);
    sim->audit.all_playing_ns = sim->world.now_ns;
    timetable_draw(&sim->timetable, &sim->world, sim->world.now_ns + sim->scenario->duration_ns);
    if (run_for(sim, sim->scenario->duration_ns)) {
        converge(sim);
    }
    if (run_for(sim, FORGET_WITHIN_NS - AGREE_WITHIN_NS)) {
        views_pass(sim);
        fail_by_checks(sim, "after the game had settled");
        audit_close_books(&sim->audit, &sim->outcome->tags);
        if (!protocol_has(sim->scenario->protocol,
                          FEATURE_MATCH)) { /* whose cells outlast their owners */
            audit_rosters(&sim->audit, result);
        }
        round_audit_close(&sim->audit.rounds, &sim->world);
    } else if (result->node_count == 0) {
        views_pass(sim);
    }
    if (result->measures.counts.of[COUNT_MALFORMED] > 0 &&
        sim->scenario->protocol->server != NULL) {
        world_fail(&sim->world, "a node has taken an honest packet for a malformed one");
    }
    struct round_account *rounds = &sim->outcome->rounds;
    *rounds = (struct round_account){.compared = sim->audit.rounds.rounds,
                                     .splits = sim->audit.rounds.splits};
    for (int strike = 0; strike < STRIKES; strike++) {
        rounds->strikes[strike] = sim->world.strikes[strike];
    }
    result->duration_s = to_seconds(sim->scenario->duration_ns);
    result->settled = true;
}

bool sim_run(const struct scenario *scenario, struct sim_outcome *outcome)
{
    *outcome = (struct sim_outcome){.result = result_create("sim", scenario->protocol->name),
                                    .failure = {"out of memory"}};
    struct sim sim = {.scenario = scenario, .outcome = outcome};
    struct world_observer observer = {.context = &sim.audit, .on_event = audit_on_event};
    if (outcome->result != NULL && audit_init(&sim.audit, &sim.world, scenario) &&
        world_init(&sim.world, scenario, observer, &outcome->result->measures)) {
        run_stages(&sim);
        outcome->failure = sim.world.failure;
    }
    world_destroy(&sim.world);
    audit_destroy(&sim.audit);
    return outcome->failure.text[0] == '\0';
}

/* A run's stages: join, play under faults, lift them, agree, and forget who is gone. */
#include "simulator/run.h"

#include "simulator/audits/final_views.h"
#include "simulator/driver.h"
#include "simulator/incidents.h"

#define START_SPREAD_NS (2 * NS_PER_S)
#define JOIN_LIMIT_NS (60 * NS_PER_S)
#define AGREE_WITHIN_NS (2 * NS_PER_S)
#define FORGET_WITHIN_NS (12 * NS_PER_S) /* a timeout, after the last packet in flight */
#define SEATS_FREE_WITHIN_NS (32 * NS_PER_S)
#define RETRY_NS (3 * NS_PER_S)
#define NEXT_GAME_NS (3 * NS_PER_S)
#define LOOK_INTERVAL_NS (100 * NS_PER_MS)

struct sim {
    const struct scenario *scenario;
    struct sim_outcome *outcome;
    struct world world;
    struct audit audit;
    struct incident_plan plan;
    uint64_t lifted_ns;
    uint64_t agreed_ns;
};

static void look_at(struct sim *sim, struct sim_node *node)
{
    audit_view(&sim->audit, node, world_view(node));
    if (!attendance_look(&sim->audit.attendance, node, &sim->world.view)) {
        world_input(node, ACTION_LEAVE);
        world_remove_node(node);
    }
}

/* False once an invariant has broken. */
static bool run_for(struct sim *sim, uint64_t span_ns)
{
    struct world *world = &sim->world;
    for (uint64_t end_ns = world->now_ns + span_ns;
         world->now_ns < end_ns && world_is_well(world);) {
        world_step(world);
        path_audit_step(&sim->audit.paths);
        standings_audit_step(&sim->audit.standings);
        incident_plan_apply(&sim->plan, world);
        for (uint32_t i = 0; i < world->node_count && world->now_ns % LOOK_INTERVAL_NS == 0; i++) {
            if (world->nodes[i].session != NULL) {
                look_at(sim, &world->nodes[i]);
            }
        }
    }
    return world_is_well(world);
}

/* A node that is joining, leaving, or waiting for a player that the faults took; or NULL. */
static struct sim_node *find_unsettled(struct sim *sim)
{
    EACH_NODE(node, &sim->world) {
        if (sim_node_is_player(node) &&
            (node->phase != PHASE_PLAYING || node->leaving ||
             (sim->lifted_ns > 0 && round_audit_is_paused(&sim->audit.rounds, node) &&
              attendance_has_cause_to_wait(&sim->audit.attendance, node)))) {
            return node;
        }
    }
    return NULL;
}

static struct sim_node *find_player(const struct world *world)
{
    EACH_NODE(node, world) {
        if (sim_node_is_player(node)) {
            return node;
        }
    }
    return NULL;
}

static uint32_t count_players(const struct world *world, bool only_in_play)
{
    uint32_t count = 0;
    EACH_NODE(node, world) {
        count += sim_node_is_player(node) && (!only_in_play || node->phase == PHASE_PLAYING);
    }
    return count;
}

/* Until a game starts, a player that was turned away tries again. A slow join is not yet a fault.
 */
static void await_game(struct sim *sim, const char *which)
{
    struct world *world = &sim->world;
    uint64_t limit_ns = world->now_ns + JOIN_LIMIT_NS;
    while (world->now_ns < limit_ns && world_is_well(world)) {
        bool lacks_players = sim->scenario->protocol->server != NULL &&
                             count_players(world, true) == 0 &&
                             count_players(world, false) < sim->scenario->nodes;
        if (!lacks_players && find_unsettled(sim) == NULL) {
            break;
        }
        while (lacks_players && world->now_ns % RETRY_NS < LOOK_INTERVAL_NS &&
               count_players(world, false) < sim->scenario->nodes && world_is_well(world)) {
            struct sim_node *node = participants_add_newcomer(world, &world->nodes[0]);
            if (node != NULL) {
                node->is_latecomer = false;
            }
        }
        run_for(sim, LOOK_INTERVAL_NS);
    }
    if (count_players(world, sim->scenario->protocol->server != NULL) == 0) {
        world_fail(world, "the %s game never started", which);
    }
}

/* A quarter of the runs start every node at the same instant. */
static void gather(struct sim *sim)
{
    const struct scenario *scenario = sim->scenario;
    struct world *world = &sim->world;
    uint64_t gap_ms =
        random_chance(&world->random, 0.25) ? 0 : START_SPREAD_NS / NS_PER_MS / scenario->nodes;
    for (uint32_t i = 0; i < participants_size(scenario) && world_is_well(world); i++) {
        participants_enter(world, i);
        run_for(sim, random_between(&world->random, 0, gap_ms) * NS_PER_MS);
    }
    await_game(sim, "first");
}

/* Notes that the nodes do not agree yet, and fails once that has gone on for too long. */
static void note_disagreement(struct sim *sim, struct sim_node *node)
{
    struct world *world = &sim->world;
    uint32_t bound_s = scenario_agreement_bound_s(sim->scenario);
    sim->agreed_ns = world->now_ns + LOOK_INTERVAL_NS;
    if (node != NULL && sim->agreed_ns > sim->lifted_ns + bound_s * NS_PER_S) {
        world_fail(world, "node %u is stuck %u s after the faults stopped: %s",
                   sim_node_index(node), bound_s, world_view(node)->status);
    }
}

/* A client in the server's match that lacks some cell of `grid`, or NULL. */
static struct sim_node *find_laggard(struct sim *sim, const struct board *grid)
{
    const uint32_t *match_of = sim->audit.matches.match_of;
    EACH_NODE(node, &sim->world) {
        if (!sim_node_is_player(node) || match_of[sim_node_index(node)] != match_of[0]) {
            continue;
        }
        const struct board *board = &world_view(node)->board;
        for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
            uint8_t owner = grid->cells[cell / GRID_SIDE][cell % GRID_SIDE];
            if (owner != CELL_EMPTY && board->cells[cell / GRID_SIDE][cell % GRID_SIDE] != owner) {
                return node;
            }
        }
    }
    return NULL;
}

/* A match goes on, so there agreement means having all that the server had when the faults ended.
 */
static void catch_up(struct sim *sim)
{
    struct sim_node *server = &sim->world.nodes[0];
    struct board grid = server->session != NULL ? world_view(server)->board : (struct board){0};
    uint32_t match = sim->audit.matches.match_of[0];
    for (uint64_t calm_since_ns = sim->lifted_ns;
         sim->world.now_ns < calm_since_ns + AGREE_WITHIN_NS + NS_PER_S &&
         world_is_well(&sim->world);
         run_for(sim, LOOK_INTERVAL_NS)) {
        struct sim_node *node = find_unsettled(sim);
        if (node == NULL && match == sim->audit.matches.match_of[0]) {
            node = find_laggard(sim, &grid);
        }
        if (node != NULL) {
            note_disagreement(sim, node);
            calm_since_ns = sim->world.now_ns;
        }
    }
}

static void play_out(struct sim *sim)
{
    struct world *world = &sim->world;
    const struct session_config *session = &sim->scenario->session;
    uint64_t limit_ns =
        world->now_ns + JOIN_LIMIT_NS +
        GRID_CELLS * grid_robot_interval_ns(session->skills.count > 0 ? SKILL_EASY : SKILL_NONE,
                                            session->action_interval_ns);
    EACH_NODE(node, world) {
        while (sim_node_is_player(node) && session->behaviour != BEHAVIOUR_STILL &&
               !world_view(node)->finished && run_for(sim, LOOK_INTERVAL_NS)) {
            if (world->now_ns > limit_ns) {
                world_fail(world, "the match never ended for node %u", sim_node_index(node));
            }
        }
    }
}

/*
 * The robots stand still. Views must agree within the protocol's bound, and in any case 2 s after
 * the last node has got in, left or stopped waiting.
 */
static void converge(struct sim *sim, bool is_timed)
{
    struct world *world = &sim->world;
    EACH_NODE(node, world) {
        if (node->session != NULL) {
            world_input(node, ACTION_SETTLE);
        }
    }
    uint64_t began_ns = world->now_ns;
    for (uint64_t calm_since_ns = began_ns; world_is_well(world);) {
        struct sim_node *unsettled = find_unsettled(sim);
        bool agree = unsettled == NULL && (count_players(world, false) == 0 ||
                                           final_views_pass(&sim->audit, sim->outcome->result));
        calm_since_ns = MAX(calm_since_ns,
                            unsettled != NULL ? world->now_ns : sim->audit.attendance.rejoined_ns);
        if (!agree && (is_timed || world->now_ns > began_ns + JOIN_LIMIT_NS)) {
            note_disagreement(sim, unsettled != NULL ? unsettled : find_player(world));
        }
        if (world->now_ns >= calm_since_ns + AGREE_WITHIN_NS) {
            if (!agree) {
                final_views_fail(&sim->audit, sim->outcome->result, "2 s after the faults stopped");
            }
            return;
        }
        run_for(sim, LOOK_INTERVAL_NS);
    }
}

/*
 * A check over nobody shows nothing. So where the faults have ended the game for everyone, the
 * server must take new players, and their game is checked.
 */
static void play_next_game(struct sim *sim)
{
    struct world *world = &sim->world;
    sim->audit.attendance.account.games_ended++;
    run_for(sim, SEATS_FREE_WITHIN_NS);
    if (sim->scenario->protocol->server == NULL) {
        participants_add_newcomer(world, &world->nodes[0]);
    } else if (world->nodes[0].session == NULL) {
        world_restart_node(&world->nodes[0]);
    }
    await_game(sim, "next");
    run_for(sim, NEXT_GAME_NS);
}

static void recover(struct sim *sim)
{
    struct world *world = &sim->world;
    bool server_ends_game = sim->scenario->protocol->is_server_authoritative;
    world_lift_faults(world);
    sim->lifted_ns = sim->agreed_ns = world->now_ns;
    if (server_ends_game) {
        catch_up(sim);
    } else {
        converge(sim, true);
    }
    bool has_ended = count_players(world, false) == 0 && world_is_well(world);
    if (has_ended) {
        play_next_game(sim);
    }
    if (server_ends_game) {
        play_out(sim);
    }
    if (server_ends_game || has_ended) {
        converge(sim, false);
    }
}

static bool gave_anyone_up(const struct sim *sim)
{
    bool is_so = sim_node_is_server(&sim->world.nodes[0]) && sim->world.nodes[0].removed_ns > 0;
    EACH_NODE(node, &sim->world) {
        is_so = is_so || node->loses_power || node->island != 0 || node->record.dropped > 0;
    }
    return is_so;
}

static void take_account(struct sim *sim)
{
    struct sim_account *account = &sim->outcome->account;
    account->rounds = (struct round_account){.compared = sim->audit.rounds.rounds,
                                             .splits = sim->audit.rounds.splits};
    for (int strike = 0; strike < STRIKES; strike++) {
        account->rounds.strikes[strike] = sim->world.strikes[strike];
    }
    account->paths_compared = sim->audit.paths.compared;
    account->standings_compared = sim->audit.standings.compared;
    account->players = sim->audit.attendance.account;
    account->players.started = sim->world.robots_started;
    account->bound_s = scenario_agreement_bound_s(sim->scenario);
    account->agreed_after_ns = sim->agreed_ns - sim->lifted_ns;
    account->agreed_after_healing_ns = gave_anyone_up(sim) ? 0 : account->agreed_after_ns;
}

static void run_stages(struct sim *sim)
{
    struct world *world = &sim->world;
    struct result *result = sim->outcome->result;
    gather(sim);
    sim->audit.all_playing_ns = world->now_ns;
    incident_plan_draw(&sim->plan, world, world->now_ns + sim->scenario->duration_ns);
    if (run_for(sim, sim->scenario->duration_ns)) {
        recover(sim);
    }
    if (run_for(sim, FORGET_WITHIN_NS - AGREE_WITHIN_NS)) {
        sim->outcome->account.extra_games = final_views_close(&sim->audit, result);
        audit_close_books(&sim->audit, &sim->outcome->account.tags);
        path_audit_close(&sim->audit.paths);
        standings_audit_close(&sim->audit.standings, &result->matches);
        round_audit_close(&sim->audit.rounds, world);
    } else if (result->node_count == 0) {
        final_views_pass(&sim->audit, result);
    }
    if (result->measures.counts.of[COUNT_MALFORMED] > 0 &&
        sim->scenario->protocol->server != NULL) {
        world_fail(world, "a node has taken an honest packet for a malformed one");
    }
    take_account(sim);
    result->duration_s = to_seconds(sim->scenario->duration_ns);
    result->settled = true;
}

bool sim_run(const struct scenario *scenario, struct sim_outcome *outcome)
{
    *outcome = (struct sim_outcome){.result = result_create("sim", scenario->protocol->name),
                                    .failure = {"out of memory"}};
    struct sim sim = {.scenario = scenario, .outcome = outcome};
    struct world_observer observer = {
        .context = &sim.audit, .on_event = audit_on_event, .on_datagram = audit_on_datagram};
    if (outcome->result != NULL && audit_init(&sim.audit, &sim.world, scenario) &&
        world_init(&sim.world, scenario, observer, &outcome->result->measures)) {
        outcome->result->is_simulated = true;
        run_stages(&sim);
        if (!sim.world.region.failed) {
            outcome->failure = sim.world.failure;
        }
    }
    world_destroy(&sim.world);
    audit_destroy(&sim.audit);
    return outcome->failure.text[0] == '\0';
}

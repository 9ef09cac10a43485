/* `bench scenarios`: every protocol on four networks. A protocol's four games run side by side. */
#include "bench/bench.h"
#include "bench/traced_game.h"
#include "game/grid/grid.h"
#include "game/maze/generator.h"
#include "net/clock.h"
#include "net/entropy.h"
#include "protocol/registry.h"
#include "report/json/result_json.h"

#include <strings.h>

#define JOIN_LIMIT_NS (90 * NS_PER_S)
#define CROWD_ROUND_NS (50 * NS_PER_MS)

enum {
    USUAL_SECONDS = 20,
    SECONDS_AMONG_ALL = 8,
    USUAL_PLAYERS = 4,
    CROWD_PLAYERS = 32,
};

static const struct {
    const char *name;
    struct faults faults;
} networks[] = {
    {"baseline", {.loss = 0}},
    {"loss2", {.loss = 0.02}},
    {"loss5", {.loss = 0.05}},
    {"delay100", {.delay_ns = 100 * NS_PER_MS}},
};

enum {
    NETWORKS = COUNT_OF(networks)
};

static uint64_t play_ns(const struct bench *bench)
{
    return bench_duration_ns(bench, bench->runs_all ? SECONDS_AMONG_ALL : USUAL_SECONDS);
}

static bool is_wanted(const struct bench *bench, const char *network)
{
    return bench->scenario == NULL || strcasecmp(bench->scenario, network) == 0;
}

/* PHASE_LEFT when all have had their time, PHASE_FAILED on a failure, and else it was stopped. */
static enum phase watch_matches(struct bench *bench, const struct protocol *protocol,
                                struct match *matches, size_t count)
{
    uint64_t limit_ns = clock_now_ns() + JOIN_LIMIT_NS;
    enum phase earliest = PHASE_JOINING;
    struct random random = random_seeded(limit_ns);
    while (earliest != PHASE_LEFT && bench->progress("scenarios", protocol->name)) {
        clock_sleep(random_between(&random, 5 * NS_PER_MS,
                                   15 * NS_PER_MS)); /* out of step with the ticks */
        earliest = PHASE_LEFT;
        for (size_t i = 0; i < count; i++) {
            enum phase phase = matches[i].node_group.count > 0
                                   ? match_observe(&matches[i], play_ns(bench), &bench->error)
                                   : PHASE_LEFT;
            if (phase == PHASE_JOINING && clock_now_ns() > limit_ns) {
                error_set(&bench->error, "%s did not start under %s", protocol->name,
                          networks[i].name);
                phase = PHASE_FAILED;
            }
            if (phase == PHASE_FAILED) {
                return phase;
            }
            earliest = MIN(earliest, phase);
        }
    }
    return earliest;
}

/* Plays on the first `count` networks, and adds a row to `table` for each. */
static bool measure(struct bench *bench, struct node_config config, uint32_t players, size_t count,
                    const char *table, const char *title)
{
    const struct protocol *protocol = config.protocol;
    struct match *matches = calloc(count, sizeof *matches);
    struct maze *maze = maze_for_players(players, 1);
    bool started = matches != NULL && maze != NULL;
    if (protocol->game == GAME_GRID_CLASH) { /* slowly enough that the grid lasts the run */
        uint64_t lasting_ns = (play_ns(bench) + NS_PER_S) * players / GRID_CELLS;
        config.session.action_interval_ns =
            MAX(config.session.action_interval_ns, lasting_ns + lasting_ns / 20);
    }
    error_set(&bench->error, "out of memory");
    for (unsigned i = 0; i < count && started; i++) {
        config.udp = bench_spare_port(bench, i);
        config.faults = networks[i].faults;
        config.session.maze = maze;
        config.session.identity_seed = entropy_next();
        started = !is_wanted(bench, networks[i].name) ||
                  match_start(&matches[i], &config, players, &bench->error);
    }
    enum phase end = started ? watch_matches(bench, protocol, matches, count) : PHASE_FAILED;
    for (size_t i = 0; i < count && matches != NULL; i++) {
        char name[64];
        bool is_modelled = protocol->transport == TRANSPORT_STREAMS && networks[i].faults.loss > 0;
        snprintf(name, sizeof name, "%s, %s%s", protocol->name,
                 title != NULL ? title : networks[i].name, is_modelled ? " (model)" : "");
        json_t *row = end == PHASE_LEFT && is_wanted(bench, networks[i].name)
                          ? bench_add_row(bench, table, name)
                          : NULL;
        json_put(row, "protocol", json_string(protocol->name));
        json_put(row, "scenario", json_string(networks[i].name));
        json_put_count(row, "players", players);
        json_put(row, "loss_is_modelled", json_boolean(is_modelled));
        match_finish(&matches[i], row);
    }
    free(matches);
    free(maze);
    return end != PHASE_FAILED;
}

/*
 * Where a game is for a set number of players, it is also measured with a crowd and short rounds.
 */
static bool measure_protocol(struct bench *bench, const struct protocol *protocol)
{
    struct node_config config = bench->node;
    config.protocol = protocol;
    if (!measure(bench, config, bench->robots > 0 ? bench->robots : USUAL_PLAYERS, NETWORKS,
                 "scenarios", NULL)) {
        return false;
    }
    config.session.round_ns = CROWD_ROUND_NS;
    return protocol->usual_quorum == 0 || bench->robots > 0 ||
           !is_wanted(bench, networks[0].name) ||
           measure(bench, config, CROWD_PLAYERS, 1, "capacity",
                   protocol->has_rounds ? "32 players, 50 ms rounds" : "32 players");
}

/* Four players make a few dozen tags. Telling 99.5% from 100% takes thousands. */
static bool measure_tag_delivery(struct bench *bench)
{
    const char *name = "cs244b, loss5, 2000 robots on 4 nodes";
    if (!bench->progress("scenarios", name)) {
        return true;
    }
    struct swarm_plan plan = {
        .robots = 2000, .nodes = 4, .duration_ns = play_ns(bench), .option = "--loss=5%"};
    json_t *object = bench_run_swarm(bench, &plan);
    struct result *result = object != NULL ? result_from_json(object, &bench->error) : NULL;
    if (result != NULL) {
        describe_delivery(&result->measures, bench_add_row(bench, "tag_delivery", name));
    }
    result_destroy(result);
    json_decref(object);
    return result != NULL;
}

bool bench_scenarios(struct bench *bench)
{
    if (bench->robots >= MATCH_NODES_MAX || bench->robots == 1) {
        return FAIL(&bench->error, "scenarios take from 2 to %d --robots", MATCH_NODES_MAX - 1);
    }
    for (size_t i = 0; protocols[i] != NULL; i++) {
        bool wanted =
            bench->protocol != NULL ? bench->protocol == protocols[i] : !protocols[i]->is_dialect;
        if (wanted && !measure_protocol(bench, protocols[i])) {
            return false;
        }
    }
    bool has_cs244b = bench->protocol == NULL || bench->protocol == protocols[0];
    return !has_cs244b || !is_wanted(bench, "loss5") || bench->robots > 0 ||
           measure_tag_delivery(bench);
}

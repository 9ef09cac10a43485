/* `bench throughput`: one sender loads each receiver in turn, in rounds so that drift cancels. */
#include "bench/bench.h"
#include "bench/load.h"
#include "bench/probe.h"
#include "bench/spread.h"

enum {
    USUAL_SECONDS = 5
};

static const struct {
    const char *name;
    enum subject_kind kind;
} receivers[] = {{"bare recvmmsg", SUBJECT_BARE_SINK},
                 {"one recv a packet", SUBJECT_ONE_RECV},
                 {"mazewar", SUBJECT_NODE}};

struct total {
    double seconds;
    double cpu_s;
    uint64_t sent;
    struct counts counts;
};

static bool run_round(struct bench *bench, const struct node_config *config, enum subject_kind kind,
                      bool offload, struct total *total)
{
    struct load load = {0, offload, bench_duration_ns(bench, USUAL_SECONDS) / ROUNDS};
    struct load_outcome outcome;
    if (!load_run(&load, kind, config, &outcome, &bench->error)) {
        return false;
    }
    total->seconds += outcome.seconds;
    total->sent += outcome.sent;
    total->cpu_s += outcome.cpu_s;
    counts_add(&total->counts, &outcome.counts);
    return true;
}

/* The same node with and without the measuring of paths, at one rate. */
static bool compare_metering(struct bench *bench, const struct node_config *config, uint32_t rate,
                             bool offload)
{
    struct load load = {rate, offload, bench_duration_ns(bench, USUAL_SECONDS) / ROUNDS};
    struct spread ratios = {0};
    char name[64];
    snprintf(name, sizeof name, "%u/s, %s", rate, offload ? "offload" : "plain");
    for (int round = 0; round < ROUNDS && bench->progress("throughput", name); round++) {
        struct load_outcome with;
        struct load_outcome without;
        if (!load_run(&load, SUBJECT_NODE, config, &with, &bench->error) ||
            !load_run(&load, SUBJECT_UNMETERED_NODE, config, &without, &bench->error)) {
            return false;
        }
        spread_add(&ratios,
                   ratio(with.cpu_s / (double)with.sent, without.cpu_s / (double)without.sent));
    }
    spread_put(ratios, bench_add_row(bench, "metering", name), "ratio");
    return true;
}

static bool compare_receivers(struct bench *bench, const struct node_config *config, bool offload)
{
    struct total totals[COUNT_OF(receivers)] = {0};
    const char *load = offload ? "offload" : "plain";
    for (int round = 0; round < ROUNDS && bench->progress("throughput", load); round++) {
        for (size_t i = 0; i < COUNT_OF(receivers); i++) {
            if (!run_round(bench, config, receivers[i].kind, offload, &totals[i])) {
                return false;
            }
        }
    }
    for (size_t i = 0; i < COUNT_OF(receivers) && totals[0].seconds > 0; i++) {
        char name[64];
        double applied = (double)totals[i].counts.of[COUNT_APPLIED];
        snprintf(name, sizeof name, "%s, %s", receivers[i].name, load);
        json_t *row = bench_add_row(bench, "throughput", name);
        json_put(row, "offload", json_boolean(offload));
        json_put(row, "sent_per_s", json_real((double)totals[i].sent / totals[i].seconds));
        json_put(row, "applied_per_s", json_real(applied / totals[i].seconds));
        json_put(row, "ratio",
                 json_real(ratio(applied / totals[i].seconds,
                                 (double)totals[0].counts.of[COUNT_APPLIED] / totals[0].seconds)));
        json_put(row, "cpu_ns_per_packet", json_real(ratio(totals[i].cpu_s * 1e9, applied)));
        json_put_count(row, "dropped", counts_dropped(&totals[i].counts));
    }
    return true;
}

/*
 * Its counters are out of our reach, so we raise the load and see how it answers probes meanwhile.
 */
static bool load_outside_client(struct bench *bench)
{
    static const uint32_t rates[] = {1000, 5000, 20000, 50000, 100000};
    enum {
        LEGACY_PEERS = 6,
        PROBE_RATE = 500
    }; /* with the prober and itself, its limit of 8 */
    for (size_t i = 0; i < (bench->rate > 0 ? 1 : COUNT_OF(rates)); i++) {
        struct crowd crowd;
        struct probe_outcome outcome;
        struct probe_plan plan = {bench->node.udp, bench->outside_layout,
                                  PROBE_RATE,      bench_duration_ns(bench, 2),
                                  &crowd,          bench->rate > 0 ? bench->rate : rates[i]};
        char name[64];
        crowd_init(&crowd, plan.layout == MAZEWAR_CS244B_LEGACY ? LEGACY_PEERS : CROWD_MAX,
                   bench->node.session.maze, plan.layout);
        snprintf(name, sizeof name, "%u States/s from %u peers", plan.crowd_rate, crowd.size);
        if (!bench->progress("throughput", name)) {
            break;
        }
        if (!probe_run(&plan, &outcome, &bench->error)) {
            return i > 0; /* it has stopped answering, and the rows so far say when */
        }
        json_t *row = bench_add_row(bench, "client_load", name);
        json_put(row, "sent_per_s",
                 json_real((double)crowd.packets / to_seconds(plan.duration_ns)));
        probe_describe(&plan, &outcome, row);
    }
    return true;
}

bool bench_throughput(struct bench *bench)
{
    if (bench->aims_outside) {
        return load_outside_client(bench);
    }
    struct maze *maze = maze_for_players(CROWD_MAX, 1);
    struct node_config config = bench->node;
    config.udp = bench_spare_port(bench, 0);
    config.session.maze = maze;
    error_set(&bench->error, "out of memory");
    bool done = maze != NULL && compare_receivers(bench, &config, false) &&
                compare_receivers(bench, &config, true) &&
                compare_metering(bench, &config, 50000, false) &&
                compare_metering(bench, &config, 3000000, true);
    free(maze);
    return done;
}

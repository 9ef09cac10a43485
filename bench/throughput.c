/* `bench throughput`: what a packet costs each receiver at one rate, in rounds so that drift
 * cancels. */
#include "bench/bench.h"
#include "bench/lossless_rate.h"
#include "bench/round_statistics.h"
#include "bench/rtt_client.h"
#include "game/maze/generator.h"

enum {
    USUAL_SECONDS = 3,
    PLAIN_RATE = 50000,
    OFFLOAD_RATE = 3000000,
};

enum receiver_id {
    BARE_LOOP,
    ONE_RECV,
    NODE,
    UNMETERED_NODE,
    RECEIVERS
};

static const struct {
    const char *name;
    enum test_process_kind kind;
} receivers[RECEIVERS] = {{"bare recvmmsg", TESTED_BARE_SINK},
                          {"one recv a packet", TESTED_ONE_RECV},
                          {"mazewar", TESTED_NODE},
                          {NULL, TESTED_UNMETERED_NODE}};

struct total {
    double seconds;
    double cpu_s;
    double latest_cpu_s; /* for each packet */
    uint64_t sent;
    struct counts counts;
    struct spread cpu_ratios;
};

static bool run_round(struct bench *bench, const struct node_config *config,
                      enum test_process_kind kind, const struct load *load, struct total *total)
{
    struct load_outcome outcome;
    if (!load_run(bench, load, kind, config, &outcome)) {
        return false;
    }
    total->seconds += outcome.seconds;
    total->sent += outcome.sent;
    total->cpu_s += outcome.cpu_s;
    total->latest_cpu_s = ratio(outcome.cpu_s, (double)outcome.counts.of[COUNT_APPLIED]);
    counts_add(&total->counts, &outcome.counts);
    return true;
}

static void describe(const struct total *total, const struct total *bare, json_t *row)
{
    double applied = (double)total->counts.of[COUNT_APPLIED];
    json_put(row, "sent_per_s", json_real((double)total->sent / total->seconds));
    json_put(row, "applied_per_s", json_real(applied / total->seconds));
    json_put(row, "ratio",
             json_real(ratio(applied / total->seconds,
                             (double)bare->counts.of[COUNT_APPLIED] / bare->seconds)));
    json_put(row, "cpu_ns_per_packet", json_real(ratio(total->cpu_s * 1e9, applied)));
    json_put(row, "baseline_cpu_ns_per_packet",
             json_real(ratio(bare->cpu_s * 1e9, (double)bare->counts.of[COUNT_APPLIED])));
    spread_put(total->cpu_ratios, row, "cpu_ratio");
    json_put_count(row, "dropped", counts_dropped(&total->counts));
}

static bool compare_receivers(struct bench *bench, const struct node_config *config, bool offload)
{
    struct load load = {offload ? OFFLOAD_RATE : PLAIN_RATE, offload ? LOAD_OFFLOAD : LOAD_PLAIN,
                        bench_duration_ns(bench, USUAL_SECONDS) / ROUNDS};
    struct total totals[RECEIVERS] = {0};
    struct spread metering = {0};
    const char *form = offload ? "offload" : "plain";
    for (int round = 0; round < ROUNDS && bench->progress("throughput", form); round++) {
        for (size_t i = 0; i < RECEIVERS; i++) {
            if (!run_round(bench, config, receivers[i].kind, &load, &totals[i])) {
                return false;
            }
            spread_add(&totals[i].cpu_ratios,
                       ratio(totals[i].latest_cpu_s, totals[BARE_LOOP].latest_cpu_s));
        }
        spread_add(&metering,
                   ratio(totals[NODE].latest_cpu_s, totals[UNMETERED_NODE].latest_cpu_s));
    }
    char name[64];
    for (size_t i = 0; i <= NODE && metering.count > 0; i++) {
        snprintf(name, sizeof name, "%s, %s", receivers[i].name, form);
        json_t *row = bench_add_row(bench, "throughput", name);
        json_put(row, "offload", json_boolean(offload));
        describe(&totals[i], &totals[BARE_LOOP], row);
    }
    snprintf(name, sizeof name, "%u/s, %s", load.rate, form);
    spread_put(metering, bench_add_row(bench, "metering", name), "ratio");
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
        RTT_RATE = 500
    }; /* with the client and itself, its limit of 8 */
    for (size_t i = 0; i < (bench->rate > 0 ? 1 : COUNT_OF(rates)); i++) {
        struct fake_peers fake_peers;
        struct rtt_outcome outcome;
        struct rtt_config config = {.udp = bench->node.udp,
                                    .layout = bench->outside_layout,
                                    .rate = RTT_RATE,
                                    .duration_ns = bench_duration_ns(bench, 2),
                                    .fake_peers = &fake_peers,
                                    .fake_peers_rate = bench->rate > 0 ? bench->rate : rates[i]};
        char name[64];
        fake_peers_init(&fake_peers,
                        config.layout == MAZEWAR_CS244B_LEGACY ? LEGACY_PEERS : FAKE_PEERS_MAX,
                        bench->node.session.maze, config.layout);
        snprintf(name, sizeof name, "%u States/s from %u peers", config.fake_peers_rate,
                 fake_peers.size);
        if (!bench->progress("throughput", name)) {
            break;
        }
        if (!rtt_measure(&config, &outcome, &bench->error)) {
            return i > 0; /* it has stopped answering, and the rows so far say when */
        }
        json_t *row = bench_add_row(bench, "client_load", name);
        json_put(row, "sent_per_s",
                 json_real((double)fake_peers.packets / to_seconds(config.duration_ns)));
        rtt_describe(&config, &outcome, row);
    }
    return true;
}

/* No wire carries an offloaded batch whole, so a veth has no such case. */
static bool measure_receivers(struct bench *bench)
{
    struct maze *maze = maze_for_players(FAKE_PEERS_MAX, 1);
    struct node_config config = bench->node;
    config.udp = bench_spare_port(bench, 0);
    config.session.maze = maze;
    error_set(&bench->error, "out of memory");
    bool done = maze != NULL && compare_receivers(bench, &config, false) &&
                (bench->far_end != NULL || compare_receivers(bench, &config, true)) &&
                lossless_compare(bench, &config);
    free(maze);
    return done;
}

bool bench_throughput(struct bench *bench)
{
    return bench->aims_outside
               ? load_outside_client(bench)
               : measure_receivers(bench) && bench_across_veth(bench, measure_receivers);
}

/* `bench latency`: our node in each idle mode, beside an echo that idles in the same way. */
#include "bench/bench.h"
#include "bench/round_statistics.h"
#include "bench/rtt_client.h"
#include "bench/sockperf.h"
#include "bench/test_process.h"
#include "net/clock.h"

enum {
    USUAL_SECONDS = 3,
    SLEEPING_RATE_MAX = 5000, /* beyond it, a client that slept could not keep its schedule */
};

enum case_id {
    BLOCKING_ECHO,
    BLOCK,
    BATCH,
    OUTSIDE_CLIENT,
    SPINNING_ECHO,
    SPIN,
    CASES
};

static const struct latency_case {
    const char *name;
    enum test_process_kind kind;
    enum idle_mode idle;
    enum case_id baseline;
} cases[CASES] = {
    [BLOCKING_ECHO] = {"bare echo", TESTED_BARE_ECHO, IDLE_BLOCK, BLOCKING_ECHO},
    [BLOCK] = {"block", TESTED_NODE, IDLE_BLOCK, BLOCKING_ECHO},
    [BATCH] = {"batch", TESTED_NODE, IDLE_BATCH, BLOCKING_ECHO},
    [OUTSIDE_CLIENT] = {"your client", TESTED_NODE, IDLE_BLOCK, BLOCKING_ECHO},
    [SPINNING_ECHO] = {"spinning echo", TESTED_BARE_ECHO, IDLE_SPIN, SPINNING_ECHO},
    [SPIN] = {"spin", TESTED_NODE, IDLE_SPIN, SPINNING_ECHO},
};

struct latency_totals {
    struct rtt_outcome latest; /* round */
    struct rtt_outcome all;
    struct measures measures;
    double cpu_s;
    struct spread ratios;
    struct spread send_ratios;
    struct spread send_p99_ratios;
};

static bool is_wanted(const struct bench *bench, enum case_id id)
{
    if (bench->aims_outside || id == OUTSIDE_CLIENT) {
        return bench->aims_outside && cases[id].baseline == BLOCKING_ECHO && id != BLOCK &&
               id != BATCH;
    }
    if (bench->idle == NULL) {
        return id != BATCH || bench->far_end == NULL;
    }
    return cases[id].idle == *bench->idle || (id == BLOCKING_ECHO && *bench->idle == IDLE_BATCH);
}

static bool measure_case(struct bench *bench, enum case_id id, struct rtt_config config,
                         struct latency_totals *totals)
{
    config.duration_ns /= ROUNDS;
    config.sleeps = cases[id].idle != IDLE_SPIN && config.rate <= SLEEPING_RATE_MAX;
    if (id == OUTSIDE_CLIENT) {
        config.udp = bench->node.udp;
        config.layout = bench->outside_layout;
        return rtt_measure(&config, &totals->latest, &bench->error);
    }
    struct node_config node = bench->node;
    struct test_process test_process;
    struct test_process_report report;
    node.udp = config.udp;
    node.idle = cases[id].idle;
    if (!test_process_start(&test_process, cases[id].kind, &node, bench->far_end, &bench->error)) {
        return false;
    }
    uint64_t cpu_ns = test_process_cpu_ns(&test_process);
    uint64_t began_ns = clock_now_ns();
    bool is_measured = rtt_measure(&config, &totals->latest, &bench->error);
    totals->cpu_s += to_seconds(config.duration_ns) *
                     (double)(test_process_cpu_ns(&test_process) - cpu_ns) /
                     (double)(clock_now_ns() - began_ns);
    bool has_report = test_process_stop(&test_process, &report, &bench->error);
    measures_add(&totals->measures, &report.measures);
    return is_measured && has_report;
}

static void add_ratio(struct spread *spread, const struct histogram *ours,
                      const struct histogram *baseline, double percent)
{
    if (ours->count > 0 && baseline->count > 0) {
        spread_add(spread, (double)histogram_percentile(ours, percent) /
                               (double)histogram_percentile(baseline, percent));
    }
}

static void take_round(struct latency_totals *totals, const struct rtt_outcome *baseline, int round)
{
    const struct rtt_outcome *latest = &totals->latest;
    add_ratio(&totals->ratios, &latest->round_trip_ns, &baseline->round_trip_ns, 50);
    add_ratio(&totals->send_ratios, &latest->from_send_ns, &baseline->from_send_ns, 50);
    add_ratio(&totals->send_p99_ratios, &latest->from_send_ns, &baseline->from_send_ns, 99);
    totals->all.sent += latest->sent;
    histogram_merge(&totals->all.round_trip_ns, &latest->round_trip_ns);
    histogram_merge(&totals->all.from_send_ns, &latest->from_send_ns);
    for (int slice = 0; slice < RTT_SLICES; slice++) {
        uint64_t *slowest_ns = &totals->all.slowest_ns[(round * RTT_SLICES + slice) / ROUNDS];
        *slowest_ns = MAX(*slowest_ns, latest->slowest_ns[slice]);
    }
}

static json_t *add_row(struct bench *bench, const char *test_process, uint32_t rate)
{
    char name[64];
    snprintf(name, sizeof name, "%s, %u/s", test_process, rate);
    json_t *row = bench_add_row(bench, "latency", name);
    json_put(row, "subject", json_string(test_process));
    json_put_count(row, "rate", rate);
    return row;
}

static void describe(struct bench *bench, enum case_id id, const struct rtt_config *config,
                     const struct latency_totals *totals)
{
    json_t *row = add_row(bench, cases[id].name, config->rate);
    json_put(row, "baseline", json_string(cases[cases[id].baseline].name));
    rtt_describe(config, &totals->all, row);
    spread_put(totals->ratios, row, "ratio");
    spread_put(totals->send_ratios, row, "send_ratio");
    spread_put(totals->send_p99_ratios, row, "send_p99_ratio");
    if (id != OUTSIDE_CLIENT) {
        json_put(row, "cores", json_real(totals->cpu_s / to_seconds(config->duration_ns)));
    }
    for (int timing = 0; timing < TIMINGS; timing++) {
        char key[64];
        snprintf(key, sizeof key, "%s_us", timing_names[timing].name);
        if (totals->measures.timings_ns[timing].count > 0) {
            json_put(row, key, histogram_to_json(&totals->measures.timings_ns[timing], NS_PER_US));
        }
    }
}

/* It is a blocking echo over unicast loopback, which times from its own send. */
static void add_sockperf(struct bench *bench, const struct rtt_config *config,
                         const struct rtt_outcome *echo)
{
    json_t *figures =
        sockperf_round_trips(endpoint_port(config->udp.group), config->rate, config->duration_ns);
    if (figures != NULL) {
        json_t *row = add_row(bench, "sockperf", config->rate);
        double echo_us = (double)histogram_percentile(&echo->from_send_ns, 50) / 1e3;
        json_put(row, "ratio", json_real(ratio(json_get_real(figures, "p50"), echo_us)));
        json_put(row, "round_trip_us", figures);
    }
}

/* The cases take turns, so that whatever else the machine does falls on all alike. */
static bool measure_rate(struct bench *bench, uint32_t rate, struct latency_totals totals[CASES])
{
    struct rtt_config config = {.udp = bench_spare_port(bench, 0),
                                .rate = rate,
                                .duration_ns = bench_duration_ns(bench, USUAL_SECONDS)};
    char step[64];
    snprintf(step, sizeof step, "%u a second on %s", rate, config.udp.interface.name);
    for (int round = 0; round < ROUNDS && bench->progress("latency", step); round++) {
        for (enum case_id id = 0; id < CASES; id++) {
            if (is_wanted(bench, id) && !measure_case(bench, id, config, &totals[id])) {
                return false;
            }
            take_round(&totals[id], &totals[cases[id].baseline].latest, round);
        }
    }
    for (enum case_id id = 0; id < CASES; id++) {
        if (totals[id].all.sent > 0) {
            describe(bench, id, &config, &totals[id]);
        }
    }
    if (!bench->aims_outside && bench->far_end == NULL && is_wanted(bench, BLOCKING_ECHO) &&
        bench->progress("latency", "sockperf")) {
        add_sockperf(bench, &config, &totals[BLOCKING_ECHO].all);
    }
    return true;
}

static bool measure_rates(struct bench *bench)
{
    static const uint32_t rates[] = {100, 2000, 50000};
    bool is_done = true;
    for (size_t i = 0; i < (bench->rate > 0 ? 1 : COUNT_OF(rates)) && is_done; i++) {
        struct latency_totals *totals = calloc(CASES, sizeof *totals);
        is_done = totals != NULL
                      ? measure_rate(bench, bench->rate > 0 ? bench->rate : rates[i], totals)
                      : FAIL(&bench->error, "out of memory");
        free(totals);
    }
    return is_done;
}

bool bench_latency(struct bench *bench)
{
    return measure_rates(bench) && bench_across_veth(bench, measure_rates);
}

/* `bench latency`: our node in each idle mode, beside an echo that idles in the same way. */
#include "bench/bench.h"
#include "bench/placement.h"
#include "bench/round_statistics.h"
#include "bench/rtt_client.h"
#include "bench/test_process.h"
#include "net/clock.h"

enum {
    TARGET_RATE = 2000,
    TARGET_SECONDS = 3,
    OTHER_SECONDS = 1,
    TRIPS_IN_A_ROUND = 400,   /* enough for a steady median; more trips make more rounds */
    SLEEPING_RATE_MAX = 5000, /* beyond it, a client that slept could not keep its schedule */
};

enum case_id {
    BLOCKING_ECHO,
    BLOCK,
    BATCH,
    OUTSIDE_CLIENT,
    SPINNING_ECHO,
    SPIN,
    ECHO_TOGETHER,
    BLOCK_TOGETHER,
    CASES
};

static const struct latency_case {
    const char *name;
    enum test_process_kind kind;
    enum idle_mode idle;
    enum case_id baseline;
    bool is_together; /* on the client's processor */
} cases[CASES] = {
    [BLOCKING_ECHO] = {"bare echo", TESTED_BARE_ECHO, IDLE_BLOCK, BLOCKING_ECHO, false},
    [BLOCK] = {"block", TESTED_NODE, IDLE_BLOCK, BLOCKING_ECHO, false},
    [BATCH] = {"batch", TESTED_NODE, IDLE_BATCH, BLOCKING_ECHO, false},
    [OUTSIDE_CLIENT] = {"your client", TESTED_NODE, IDLE_BLOCK, BLOCKING_ECHO, false},
    [SPINNING_ECHO] = {"spinning echo", TESTED_BARE_ECHO, IDLE_SPIN, SPINNING_ECHO, false},
    [SPIN] = {"spin", TESTED_NODE, IDLE_SPIN, SPINNING_ECHO, false},
    [ECHO_TOGETHER] = {"bare echo, one processor", TESTED_BARE_ECHO, IDLE_BLOCK, ECHO_TOGETHER,
                       true},
    [BLOCK_TOGETHER] = {"block, one processor", TESTED_NODE, IDLE_BLOCK, ECHO_TOGETHER, true},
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

static bool is_wanted(const struct bench *bench, enum case_id id, uint32_t rate)
{
    if (cases[id].is_together && (bench->far_end != NULL || rate != TARGET_RATE)) {
        return false;
    }
    if (bench->aims_outside || id == OUTSIDE_CLIENT) {
        return bench->aims_outside && cases[id].baseline == BLOCKING_ECHO && id != BLOCK &&
               id != BATCH;
    }
    if (bench->idle == NULL) {
        return id != BATCH || (bench->far_end == NULL && (bench->rate > 0 || rate == TARGET_RATE));
    }
    return cases[id].idle == *bench->idle || (id == BLOCKING_ECHO && *bench->idle == IDLE_BATCH);
}

/* Someone else's client cannot be placed, and a high rate needs every processor. */
static struct processor_split place(const struct bench *bench, enum case_id id, uint32_t rate)
{
    if (bench->aims_outside || rate > SLEEPING_RATE_MAX) {
        return (struct processor_split){.subject = bench->node.cpus};
    }
    return cases[id].is_together ? placement_together(bench) : placement_apart(bench);
}

/* `config` is that of one round. */
static bool measure_case(struct bench *bench, enum case_id id, struct rtt_config config,
                         struct latency_totals *totals)
{
    config.sleeps = cases[id].idle != IDLE_SPIN && config.rate <= SLEEPING_RATE_MAX;
    if (id == OUTSIDE_CLIENT) {
        config.udp = bench->node.udp;
        config.layout = bench->outside_layout;
        return rtt_measure(&config, &totals->latest, &bench->error);
    }
    struct node_config node = bench->node;
    struct test_process test_process;
    struct test_process_report report;
    struct processor_split placement = place(bench, id, config.rate);
    node.cpus = placement.subject;
    node.udp = config.udp;
    node.idle = cases[id].idle;
    struct udp_socket udp;
    if (!rtt_listen(&config, &udp, &bench->error)) {
        return false;
    }
    if (!test_process_start(&test_process, cases[id].kind, &node, bench->far_end, &bench->error)) {
        udp_close(&udp);
        return false;
    }
    struct processor_set allowed = placement_enter(&placement.sender);
    config.warms_up = true;
    uint64_t cpu_ns = bench_process_cpu_ns(test_process.pid);
    uint64_t began_ns = clock_now_ns();
    bool is_measured = rtt_measure_on(&udp, &config, &totals->latest, &bench->error);
    processor_set_apply(&allowed);
    udp_close(&udp);
    totals->cpu_s += to_seconds(config.duration_ns) *
                     (double)(bench_process_cpu_ns(test_process.pid) - cpu_ns) /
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

static void take_round(struct latency_totals *totals, const struct rtt_outcome *baseline, int round,
                       int rounds)
{
    const struct rtt_outcome *latest = &totals->latest;
    add_ratio(&totals->ratios, &latest->round_trip_ns, &baseline->round_trip_ns, 50);
    add_ratio(&totals->send_ratios, &latest->from_send_ns, &baseline->from_send_ns, 50);
    add_ratio(&totals->send_p99_ratios, &latest->from_send_ns, &baseline->from_send_ns, 99);
    totals->all.sent += latest->sent;
    histogram_merge(&totals->all.round_trip_ns, &latest->round_trip_ns);
    histogram_merge(&totals->all.from_send_ns, &latest->from_send_ns);
    for (int slice = 0; slice < RTT_SLICES; slice++) {
        uint64_t *slowest_ns = &totals->all.slowest_ns[(round * RTT_SLICES + slice) / rounds];
        *slowest_ns = MAX(*slowest_ns, latest->slowest_ns[slice]);
    }
}

static void describe(struct bench *bench, enum case_id id, const struct rtt_config *config,
                     const struct latency_totals all[CASES])
{
    const struct latency_totals *totals = &all[id];
    const struct histogram *baseline_ns = &all[cases[id].baseline].all.from_send_ns;
    char name[BENCH_NAME_SIZE];
    snprintf(name, sizeof name, "%s, %u/s", cases[id].name, config->rate);
    json_t *row = bench_add_row(bench, "latency", name);
    json_put(row, "subject", json_string(cases[id].name));
    json_put_count(row, "rate", config->rate);
    json_put_count(row, "rounds", totals->send_ratios.count);
    if (baseline_ns->count > 0) {
        json_put(row, "baseline_p50_us",
                 json_real((double)histogram_percentile(baseline_ns, 50) / NS_PER_US));
    }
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

/*
 * The cases take turns, in short rounds and in an order that is reversed each time, so that
 * whatever else the machine does falls on all alike.
 */
static bool measure_rate(struct bench *bench, uint32_t rate, struct latency_totals totals[CASES])
{
    bool is_long = rate == TARGET_RATE || bench->rate > 0;
    struct rtt_config config = {
        .udp = bench_spare_port(bench, 0),
        .rate = rate,
        .duration_ns = bench_duration_ns(bench, is_long ? TARGET_SECONDS : OTHER_SECONDS)};
    double trips = to_seconds(config.duration_ns) * MIN(rate, TARGET_RATE);
    int rounds = (int)CLAMP(trips / TRIPS_IN_A_ROUND, ROUNDS, ROUNDS_MAX) | 1;
    struct rtt_config one_round = config;
    one_round.duration_ns = MAX(config.duration_ns / (unsigned)rounds, 1);
    char step[64];
    snprintf(step, sizeof step, "%u a second on %s", rate, config.udp.interface.name);
    for (int round = 0; round < rounds && bench->progress("latency", step); round++) {
        for (int turn = 0; turn < CASES; turn++) {
            enum case_id id = (enum case_id)(round % 2 == 0 ? turn : CASES - 1 - turn);
            if (is_wanted(bench, id, rate) && !measure_case(bench, id, one_round, &totals[id])) {
                return false;
            }
        }
        for (enum case_id id = 0; id < CASES; id++) {
            take_round(&totals[id], &totals[cases[id].baseline].latest, round, rounds);
        }
    }
    for (enum case_id id = 0; id < CASES; id++) {
        if (totals[id].all.sent > 0) {
            describe(bench, id, &config, totals);
        }
    }
    return true;
}

static bool measure_rates(struct bench *bench)
{
    static const uint32_t rates[] = {100, TARGET_RATE, 50000};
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

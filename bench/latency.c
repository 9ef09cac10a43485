/* `bench latency`: at each rate, the baselines and then our node in each idle mode. */
#include "bench/bench.h"
#include "bench/probe.h"
#include "bench/sockperf.h"
#include "bench/subject.h"

enum {
    USUAL_SECONDS = 3
};

struct series {
    struct bench *bench;
    struct probe_plan plan;
    double baseline_us; /* the bare echo's median */
    bool stopped;
};

static json_t *add_row(struct series *series, const char *subject)
{
    char name[64];
    snprintf(name, sizeof name, "%s, %u/s", subject, series->plan.rate);
    json_t *row = bench_add_row(series->bench, "latency", name);
    json_put(row, "subject", json_string(subject));
    json_put_count(row, "rate", series->plan.rate);
    return row;
}

static void put_ratio(struct series *series, json_t *row)
{
    double median_us = json_get_real(json_object_get(row, "round_trip_us"), "p50");
    series->baseline_us = series->baseline_us > 0 ? series->baseline_us : median_us;
    if (median_us > 0) {
        json_put(row, "ratio", json_real(median_us / series->baseline_us));
    }
}

static bool may_start(struct series *series, const char *subject)
{
    char step[64];
    snprintf(step, sizeof step, "%s at %u a second", subject, series->plan.rate);
    series->stopped = series->stopped || !series->bench->progress("latency", step);
    return !series->stopped;
}

/* The row, or NULL on a failure. */
static json_t *measure(struct series *series, const char *subject, const struct probe_plan *plan)
{
    struct probe_outcome outcome;
    if (!probe_run(plan, &outcome, &series->bench->error)) {
        return NULL;
    }
    json_t *row = add_row(series, subject);
    probe_describe(plan, &outcome, row);
    put_ratio(series, row);
    return row;
}

static bool measure_subject(struct series *series, const char *name, enum subject_kind kind,
                            enum idle_mode idle)
{
    struct bench *bench = series->bench;
    struct node_config config = bench->node;
    struct subject subject;
    struct subject_report report;
    config.udp = series->plan.udp;
    config.idle = idle;
    if (!may_start(series, name) || !subject_start(&subject, kind, &config, &bench->error)) {
        return series->stopped;
    }
    json_t *row = measure(series, name, &series->plan);
    if (!subject_stop(&subject, &report, &bench->error) || row == NULL) {
        return false;
    }
    json_put(row, "cores", json_real(report.cpu_s / to_seconds(series->plan.duration_ns)));
    if (kind == SUBJECT_NODE) {
        json_put(row, "wire_to_applied_us",
                 histogram_to_json(&report.measures.timings_ns[TIMING_WIRE_TO_APPLIED], NS_PER_US));
        json_put(row, "wire_to_tick_us",
                 histogram_to_json(&report.measures.timings_ns[TIMING_WIRE_TO_TICK], NS_PER_US));
    }
    return true;
}

static void measure_sockperf(struct series *series)
{
    const struct probe_plan *plan = &series->plan;
    json_t *figures =
        may_start(series, "sockperf")
            ? sockperf_round_trips(endpoint_port(plan->udp.group), plan->rate, plan->duration_ns)
            : NULL;
    if (figures != NULL) {
        json_t *row = add_row(series, "sockperf");
        json_put(row, "round_trip_us", figures);
        put_ratio(series, row);
    }
}

static bool measure_rate(struct series *series)
{
    static const char *const modes[] = {
        [IDLE_BLOCK] = "block", [IDLE_SPIN] = "spin", [IDLE_BATCH] = "batch"};
    struct bench *bench = series->bench;
    if (!measure_subject(series, "bare echo", SUBJECT_BARE_ECHO, IDLE_BLOCK)) {
        return false;
    }
    if (bench->aims_outside) {
        struct probe_plan plan = series->plan;
        plan.udp = bench->node.udp;
        plan.layout = bench->outside_layout;
        return !may_start(series, "your client") || measure(series, "your client", &plan) != NULL;
    }
    for (enum idle_mode idle = IDLE_BLOCK; idle <= IDLE_BATCH; idle++) {
        if ((bench->idle == NULL || *bench->idle == idle) &&
            !measure_subject(series, modes[idle], SUBJECT_NODE, idle)) {
            return false;
        }
    }
    measure_sockperf(series);
    return true;
}

bool bench_latency(struct bench *bench)
{
    static const uint32_t rates[] = {100, 2000, 50000};
    for (size_t i = 0; i < (bench->rate > 0 ? 1 : COUNT_OF(rates)); i++) {
        struct series series = {
            .bench = bench,
            .plan = {.udp = bench_spare_port(bench, 0),
                     .rate = bench->rate > 0 ? bench->rate : rates[i],
                     .duration_ns = bench_duration_ns(bench, USUAL_SECONDS)},
        };
        if (!measure_rate(&series)) {
            return false;
        }
    }
    return true;
}

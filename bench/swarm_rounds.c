/* Runs swarms in turn, and reduces their rounds to one row each. */
#include "bench/swarm_rounds.h"

#include "base/text/text.h"
#include "bench/round_statistics.h"
#include "report/tables/merged_runs.h"

#define TICK_US (1e6 / TICK_HZ_DEFAULT)

const char *swarm_plan_name(const struct swarm_plan *plan, char name[BENCH_NAME_SIZE])
{
    if (plan->is_independent) {
        snprintf(name, BENCH_NAME_SIZE, "%u peer%s", plan->robots, plural(plan->robots));
    } else {
        snprintf(name, BENCH_NAME_SIZE, "%u robots, %u node%s", plan->robots, plan->nodes,
                 plural(plan->nodes));
    }
    return name;
}

static void put_wakeups(const json_t *result, json_t *row)
{
    double node_seconds = json_get_real(row, "nodes") * json_get_real(result, "wall_s");
    const char *thread;
    json_t *count;
    json_object_foreach(json_object_get(result, "wakeups"), thread, count) {
        json_put(json_child(row, "wakeups_per_s"), thread,
                 json_real(ratio(json_number_value(count), node_seconds)));
    }
}

void swarm_describe(const json_t *result, json_t *row)
{
    double side_sent = json_number_value(json_at(result, "network.side_channel_sent"));
    double game_sent = json_number_value(json_at(result, "packets.sent"));
    const json_t *waits = json_at(result, "latency_us.wire_to_applied");
    runs_summarize(result, row);
    put_wakeups(result, row);
    json_put(row, "side_channel_percent", json_real(100 * ratio(side_sent, side_sent + game_sent)));
    if (json_get_real(waits, "count") > 0) {
        json_put(row, "p99_ticks", json_real(json_get_real(waits, "p99") / TICK_US));
    }
    json_object_set(row, "backlog", json_at(result, "backlog"));
}

static bool add_round(struct bench *bench, const char *table, const struct swarm_plan *plan,
                      json_t *rounds)
{
    char name[BENCH_NAME_SIZE];
    char step[2 * BENCH_NAME_SIZE];
    snprintf(step, sizeof step, "%s%s, round %zu", plan->program != NULL ? "0.2, " : "",
             swarm_plan_name(plan, name), json_array_size(rounds) + 1);
    if (!bench->progress(table, step)) {
        return true;
    }
    json_t *result = bench_run_swarm(bench, plan);
    if (result != NULL && bench->progress(NULL, NULL)) { /* a round that was cut short is none */
        json_t *round = json_object();
        swarm_describe(result, round);
        json_array_append_new(rounds, round);
    }
    json_decref(result);
    return result != NULL;
}

static struct spread figure_by_round(const json_t *rounds, const char *key)
{
    struct spread spread = {0};
    for (size_t i = 0; i < json_array_size(rounds); i++) {
        const json_t *value = json_at(json_array_get(rounds, i), key);
        if (json_is_number(value)) {
            spread_add(&spread, json_number_value(value));
        }
    }
    return spread;
}

/* Histograms and the backlog are those of the round whose p99 is the median. */
static void reduce(const json_t *rounds, json_t *row)
{
    static const char *const medians[] = {"p99_ticks", "late_percent", "cores", "rss_mib",
                                          "cpu_us_per_packet"};
    static const char *const sums[] = {"dropped", "failed_checks"};
    double median_ticks = spread_median(figure_by_round(rounds, "p99_ticks"));
    size_t typical = json_array_size(rounds) - 1;
    while (typical > 0 &&
           json_get_real(json_array_get(rounds, typical), "p99_ticks") != median_ticks) {
        typical--;
    }
    json_object_update(row, json_array_get(rounds, typical));
    json_put_count(row, "rounds", json_array_size(rounds));
    for (size_t i = 0; i < COUNT_OF(medians); i++) {
        spread_put(figure_by_round(rounds, medians[i]), row, medians[i]);
    }
    for (size_t i = 0; i < COUNT_OF(sums); i++) {
        struct spread faults = figure_by_round(rounds, sums[i]);
        double sum = 0;
        for (uint32_t round = 0; round < faults.count; round++) {
            sum += faults.values[round];
        }
        if (faults.count > 0) {
            json_put_count(row, sums[i], (uint64_t)sum);
        }
    }
    if (json_get_real(row, "failed_checks") > 0) {
        json_put(row, "checks", json_string("FAILED"));
    }
}

static void compare(const json_t *rounds, const json_t *release_rounds, json_t *row)
{
    struct spread ratios = {0};
    for (size_t i = 0; i < json_array_size(rounds); i++) {
        spread_add_ratio(&ratios, json_get_real(json_array_get(rounds, i), "cores"),
                         json_get_real(json_array_get(release_rounds, i), "cores"));
    }
    if (ratios.count == ROUNDS) {
        reduce(release_rounds, json_child(row, "release"));
        spread_put(ratios, row, "release_cpu_ratio");
    }
}

bool swarm_rounds_measure(struct bench *bench, const char *table, const struct swarm_plan *cases,
                          size_t count, struct swarm_plan baseline)
{
    json_t *release_rounds = json_array();
    json_t *rounds[SWARM_CASES_MAX] = {json_array(), json_array()};
    bool is_done = true;
    baseline.program = bench->release;
    for (int round = 0; round < (bench->release != NULL ? ROUNDS : 1) && is_done; round++) {
        is_done = bench->release == NULL || add_round(bench, table, &baseline, release_rounds);
        for (size_t i = 0; i < MIN(count, SWARM_CASES_MAX) && is_done; i++) {
            is_done = add_round(bench, table, &cases[i], rounds[i]);
        }
    }
    for (size_t i = 0; i < SWARM_CASES_MAX; i++) {
        if (json_array_size(rounds[i]) > 0) {
            char name[BENCH_NAME_SIZE];
            json_t *row = bench_add_row(bench, table, swarm_plan_name(&cases[i], name));
            reduce(rounds[i], row);
            compare(rounds[i], release_rounds, row);
        }
        json_decref(rounds[i]);
    }
    json_decref(release_rounds);
    return is_done;
}

/* `bench scale`: whole swarms, exactly as a user would run them. */
#include "bench/bench.h"
#include "bench/control_traffic.h"

#include "base/text/text.h"
#include "report/tables/merged_runs.h"

enum {
    USUAL_SECONDS = 10,
    BASELINE_ROBOTS = 1000
};

static const struct size {
    uint32_t robots;
    uint32_t nodes;
    bool is_headline; /* and so measured across a veth too */
} sizes[] = {{10, 1, false},   {100, 1, false},  {500, 4, false}, {BASELINE_ROBOTS, 1, false},
             {10000, 1, true}, {65000, 1, true}, {2, 2, false},   {10, 10, false},
             {50, 50, false},  {200, 200, true}, {300, 300, true}};

static void put_wakeups(const json_t *result, uint32_t nodes, json_t *row)
{
    const char *thread;
    json_t *count;
    json_object_foreach(json_object_get(result, "wakeups"), thread, count) {
        json_put(
            json_child(row, "wakeups_per_s"), thread,
            json_real(ratio(json_number_value(count), nodes * json_get_real(result, "wall_s"))));
    }
}

static bool measure(struct bench *bench, struct size size)
{
    char name[64];
    snprintf(name, sizeof name, "%u robots, %u node%s", size.robots, size.nodes,
             plural(size.nodes));
    if (!bench->progress("scale", name)) {
        return true;
    }
    json_t *result = bench_run_swarm(bench, size.robots, size.nodes,
                                     bench_duration_ns(bench, USUAL_SECONDS), "--loss", "0");
    if (result != NULL) {
        json_t *row = bench_add_row(bench, "scale", name);
        double side_sent = json_number_value(json_at(result, "network.side_channel_sent"));
        double game_sent = json_number_value(json_at(result, "packets.sent"));
        runs_summarize(result, row);
        put_wakeups(result, size.nodes, row);
        json_put(row, "side_channel_percent",
                 json_real(100 * ratio(side_sent, side_sent + game_sent)));
        json_decref(result);
    }
    return result != NULL;
}

static bool measure_sizes(struct bench *bench)
{
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        if ((bench->far_end == NULL || sizes[i].is_headline) && !measure(bench, sizes[i])) {
            return false;
        }
    }
    return true;
}

bool bench_scale(struct bench *bench)
{
    if (bench->robots > 0 || bench->nodes > 0) {
        struct size size = {MAX(bench->robots, bench->nodes), MAX(bench->nodes, 1U), false};
        bool fits_control_traffic = bench->robots == CONTROL_TRAFFIC_ROBOTS && bench->nodes == 0;
        return measure(bench, size) && (!fits_control_traffic || control_traffic_measure(bench));
    }
    if (!measure_sizes(bench)) {
        return false;
    }
    const json_t *rows = json_object_get(bench->document, "scale");
    double baseline = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        baseline = sizes[i].robots == BASELINE_ROBOTS
                       ? json_get_real(json_array_get(rows, i), "cpu_us_per_packet")
                       : baseline;
    }
    for (size_t i = 0; i < json_array_size(rows) && baseline > 0; i++) {
        json_put(json_array_get(rows, i), "ratio",
                 json_real(json_get_real(json_array_get(rows, i), "cpu_us_per_packet") / baseline));
    }
    return control_traffic_measure(bench) && bench_across_veth(bench, measure_sizes);
}

/* `bench scale`: whole swarms, exactly as a user would run them. */
#include "bench/bench.h"

#include "base/text.h"
#include "report/runs.h"

enum {
    USUAL_SECONDS = 10,
    BASELINE_ROBOTS = 1000
};

static const struct size {
    uint32_t robots;
    uint32_t nodes;
} sizes[] = {{10, 1},  {100, 1}, {500, 4},  {BASELINE_ROBOTS, 1}, {10000, 1}, {2, 2},
             {10, 10}, {50, 50}, {200, 200}};

static bool measure(struct bench *bench, struct size size)
{
    char name[64];
    snprintf(name, sizeof name, "%u robots, %u node%s", size.robots, size.nodes,
             plural(size.nodes));
    if (!bench->progress("scale", name)) {
        return true;
    }
    json_t *result = bench_run_swarm(bench, size.robots, size.nodes,
                                     bench_duration_ns(bench, USUAL_SECONDS), "0");
    if (result != NULL) {
        json_t *row = bench_add_row(bench, "scale", name);
        double side_sent = json_number_value(json_at(result, "network.side_channel_sent"));
        double game_sent = json_number_value(json_at(result, "packets.sent"));
        runs_summarize(result, row);
        json_put(row, "side_channel_percent",
                 json_real(100 * ratio(side_sent, side_sent + game_sent)));
        json_decref(result);
    }
    return result != NULL;
}

bool bench_scale(struct bench *bench)
{
    if (bench->robots > 0 || bench->nodes > 0) {
        return measure(bench,
                       (struct size){MAX(bench->robots, bench->nodes), MAX(bench->nodes, 1U)});
    }
    for (size_t i = 0; i < COUNT_OF(sizes); i++) {
        if (!measure(bench, sizes[i])) {
            return false;
        }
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
    return true;
}

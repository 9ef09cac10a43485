/* `bench scale` and `bench peers`: whole swarms, exactly as a user would run them. */
#include "bench/bench.h"
#include "bench/control_traffic.h"
#include "bench/swarm_rounds.h"

enum {
    USUAL_SECONDS = 4,
    ALONE_SECONDS = 10, /* when one size was asked for */
    ROUND_SECONDS = 3,
    BASELINE_ROBOTS = 1000,
    TARGET_PEERS = 500,
    GOAL_PEERS = 1000,
    RELEASE_NODES = 200, /* the peers may take the CPU time that 0.2 takes for these */
};

static const struct size {
    uint32_t robots;
    uint32_t nodes;
    bool is_headline; /* and so measured across a veth too */
    bool is_compared; /* with the release, on loopback */
} sizes[] = {
    {BASELINE_ROBOTS, 1, false, false},
    {10000, 1, true, false},
    {65000, 1, true, true},
    {500, 4, false, false},
    {100, 100, false, false},
    {200, 200, true, false},
    {300, 300, true, false},
};

static bool measure(struct bench *bench, struct size size)
{
    unsigned usual_s = bench->robots > 0 || bench->nodes > 0 ? ALONE_SECONDS : USUAL_SECONDS;
    bool has_rounds = size.is_compared && bench->release != NULL && bench->far_end == NULL;
    struct swarm_plan plan = {.robots = size.robots,
                              .nodes = size.nodes,
                              .duration_ns =
                                  bench_duration_ns(bench, has_rounds ? ROUND_SECONDS : usual_s)};
    if (has_rounds) {
        return swarm_rounds_measure(bench, "scale", &plan, 1, plan);
    }
    char name[BENCH_NAME_SIZE];
    if (!bench->progress("scale", swarm_plan_name(&plan, name))) {
        return true;
    }
    json_t *result = bench_run_swarm(bench, &plan);
    if (result != NULL) {
        swarm_describe(result, bench_add_row(bench, "scale", name));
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
        bool fits_control_traffic = bench->robots == CONTROL_TRAFFIC_ROBOTS && bench->nodes == 0;
        struct size size = {MAX(bench->robots, bench->nodes), MAX(bench->nodes, 1U), false, true};
        return measure(bench, size) && (!fits_control_traffic || control_traffic_measure(bench));
    }
    if (!measure_sizes(bench)) {
        return false;
    }
    const json_t *rows = json_object_get(bench->document, "scale");
    double baseline = json_get_real(json_array_get(rows, 0), "cpu_us_per_packet");
    for (size_t i = 0; i < json_array_size(rows) && baseline > 0; i++) {
        json_put(json_array_get(rows, i), "ratio",
                 json_real(json_get_real(json_array_get(rows, i), "cpu_us_per_packet") / baseline));
    }
    return control_traffic_measure(bench) && bench_across_veth(bench, measure_sizes);
}

bool bench_peers(struct bench *bench)
{
    uint64_t duration_ns =
        bench_duration_ns(bench, bench->release != NULL ? ROUND_SECONDS : USUAL_SECONDS);
    struct swarm_plan nodes = {
        .robots = RELEASE_NODES, .nodes = RELEASE_NODES, .duration_ns = duration_ns};
    struct swarm_plan peers[SWARM_CASES_MAX];
    peers[0] = (struct swarm_plan){.robots = bench->robots > 0 ? bench->robots : TARGET_PEERS,
                                   .nodes = 1,
                                   .duration_ns = duration_ns,
                                   .is_independent = true};
    peers[1] = peers[0];
    peers[1].robots = GOAL_PEERS;
    peers[1].nodes = 2; /* a node's views share one processor */
    return swarm_rounds_measure(bench, "peers", peers, bench->robots > 0 ? 1 : 2, nodes);
}

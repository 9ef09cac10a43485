/*
 * `bench tools`: mazewar beside iperf 2 and sockperf, on a link of single frames. All have the same
 * group, size of datagram and processors, and the kernel does the counting.
 */
#include "bench/bench.h"

#include "bench/fake_peers.h"
#include "bench/round_statistics.h"
#include "bench/tool_measurements.h"
#include "game/maze/generator.h"

enum {
    RECEIVE_RATE = 50000
};

struct comparison_case {
    const char *name;
    const char *unit;
    bool (*measure)(struct bench *bench, enum tool tool, struct pace pace, double *figure);
    bool more_is_better;
    bool leaves_out_iperf;
    struct pace pace;
};

/* Zero unless every tool that takes part has a figure: the missing one might have been the best. */
static double best_of_the_others(const struct comparison_case *test, const double figures[TOOLS])
{
    double sockperf = figures[TOOL_SOCKPERF];
    double iperf = test->leaves_out_iperf ? sockperf : figures[TOOL_IPERF];
    return test->more_is_better && MIN(iperf, sockperf) > 0 ? MAX(iperf, sockperf)
                                                            : MIN(iperf, sockperf);
}

static bool compare(struct bench *bench, const struct comparison_case *test)
{
    struct spread spreads[TOOLS] = {0};
    struct spread ratios = {0};
    for (int round = 0; round < ROUNDS && bench->progress("tools", test->name); round++) {
        double figures[TOOLS] = {0};
        for (enum tool tool = 0; tool < TOOLS; tool++) {
            if (!(tool == TOOL_IPERF && test->leaves_out_iperf) &&
                !test->measure(bench, tool, test->pace, &figures[tool])) {
                return false;
            }
            if (figures[tool] > 0) {
                spread_add(&spreads[tool], figures[tool]);
            }
        }
        spread_add_ratio(&ratios, figures[TOOL_MAZEWAR], best_of_the_others(test, figures));
    }
    json_t *row = bench_add_row(bench, "tools", test->name);
    json_put(row, "unit", json_string(test->unit));
    for (enum tool tool = 0; tool < TOOLS; tool++) {
        if (tool != TOOL_IPERF || !test->leaves_out_iperf) {
            json_put(row, tool_names[tool], json_string("unknown"));
            spread_put(spreads[tool], row, tool_names[tool]);
        }
    }
    json_put(row, "ratio", json_string("unknown"));
    if (ratios.count == ROUNDS) {
        spread_put(ratios, row, "ratio");
    }
    return true;
}

static bool compare_all(struct bench *bench)
{
    static const struct comparison_case cases[] = {
        {"sending", "frames/s", tool_measure_sending, .more_is_better = true},
        {"receiving evenly", "CPU ns", tool_measure_receiving, .pace = {RECEIVE_RATE, 1}},
        {"receiving bursts", "CPU ns", tool_measure_receiving,
         .pace = {RECEIVE_RATE, RECEIVE_RATE / TICK_HZ_DEFAULT}},
        {"round trip", "us", tool_measure_round_trip, .leaves_out_iperf = true,
         .pace = {TOOL_PING_RATE, 1}},
    };
    struct maze *maze = maze_for_players(FAKE_PEERS_MAX, 1);
    bool is_done = maze != NULL || FAIL(&bench->error, "out of memory");
    bench->node.udp = bench_spare_port(bench, 0); /* this process has a copy of its own */
    bench->node.session.maze = maze;
    for (size_t i = 0; i < COUNT_OF(cases) && is_done && bench->progress(NULL, NULL); i++) {
        is_done = compare(bench, &cases[i]);
    }
    free(maze);
    return is_done;
}

bool bench_tools(struct bench *bench)
{
    json_child_array(bench->document, "tools");
    return bench_across_veth(bench, compare_all);
}

/* How the benchmarks' rows are judged against the targets. */
#include "bench/bench.h"

#include <criterion/criterion.h>
#include <string.h>

#define RELAY_CPU "relay: CPU, to a bare forwarder"
#define RELAY_DROPS "relay: datagrams lost or dropped"

static struct bench bench;

static void release_document(void)
{
    json_decref(bench.document);
}

TestSuite(bench_targets, .fini = release_document);

static void conclude(const char *document)
{
    release_document();
    bench.document = json_loads(document, 0, NULL);
    cr_assert_not_null(bench.document);
    bench_conclude(&bench);
}

static const json_t *find(const char *table, const char *figure)
{
    const json_t *rows = json_at(bench.document, table);
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (strcmp(json_string_value(json_at(row, "case")), figure) == 0) {
            return row;
        }
    }
    return NULL;
}

static const char *verdict(const char *figure)
{
    const json_t *row = find("targets", figure);
    return row == NULL                                ? "left out"
           : json_is_true(json_at(row, "met"))        ? "met"
           : json_is_number(json_at(row, "measured")) ? "missed"
                                                      : "missed, unknown";
}

static const char *beside(const char *figure)
{
    const char *text = json_string_value(json_at(find("targets", figure), "beside"));
    return text != NULL ? text : "";
}

Test(bench_targets, a_figure_is_held_to_its_bound)
{
    conclude("{\"relay\": [{\"case\": \"mazewar serve\", \"cpu_us_per_packet\": 2, \"ratio\": 1.5,"
             "\"offload_ratio\": 1.51, \"dropped\": 0, \"failed_checks\": 1}],"
             "\"throughput\": [{\"case\": \"mazewar, plain\", \"ratio\": 0.99},"
             "{\"case\": \"mazewar, offload\", \"ratio\": 0.98}]}");
    cr_expect_str_eq(verdict(RELAY_CPU), "met");
    cr_expect_str_eq(verdict("relay: CPU, to one with offload"), "missed");
    cr_expect_str_eq(verdict(RELAY_DROPS), "met");
    cr_expect_str_eq(verdict("relay: failed checks"), "missed");
    cr_expect_str_eq(verdict("applied at 50000/s, to the bare loop"), "met");
    cr_expect_str_eq(verdict("applied at 3000000/s, to the bare loop"), "missed");
}

Test(bench_targets, a_missing_row_figure_or_table_is_a_miss)
{
    conclude("{\"relay\": [{\"case\": \"renamed\", \"ratio\": 1}],"
             "\"throughput\": [{\"case\": \"mazewar, plain\"}]}");
    cr_expect_str_eq(verdict(RELAY_CPU), "missed, unknown");
    cr_expect_str_eq(verdict("CPU at 50000/s, to the bare loop"), "missed, unknown");
    cr_expect_str_eq(verdict("measuring paths, CPU at 50000/s"), "missed, unknown");
}

Test(bench_targets, an_empty_measurement_is_a_miss)
{
    conclude("{\"relay\": [{\"case\": \"mazewar serve\", \"cpu_us_per_packet\": 0, \"ratio\": 0,"
             "\"dropped\": 0}], \"scenarios\": [{\"case\": \"vap1, baseline\","
             "\"latency_ms\": {\"count\": 0, \"mean\": 0}}]}");
    cr_expect_str_eq(verdict(RELAY_CPU), "missed, unknown");
    cr_expect_str_eq(verdict(RELAY_DROPS), "missed, unknown");
    cr_expect_str_eq(verdict("vap1: mean latency, ms"), "missed, unknown");
}

Test(bench_targets, a_row_across_a_veth_is_owed_only_where_one_could_be_made)
{
    const char *document = "{\"relay\": [{\"case\": \"mazewar serve\", \"ratio\": 1}],"
                           "\"throughput\": []}";
    conclude(document);
    cr_expect_str_eq(verdict(RELAY_CPU ", veth"), "left out");
    bench.tries_veth = true;
    conclude(document);
    cr_expect_str_eq(verdict(RELAY_CPU ", veth"), "missed, unknown");
    cr_expect_str_eq(verdict("bundles: packets in a frame, veth"), "missed, unknown");
    cr_expect_str_eq(verdict("bundles: packets in a frame"), "left out");
}

Test(bench_targets, a_goal_is_judged_apart_from_its_target)
{
    conclude(
        "{\"peers\": [{\"case\": \"500 peers\", \"cpu_us_per_packet\": 1, \"late_percent\": 1},"
        "{\"case\": \"1000 peers\", \"p99_ticks\": 2}],"
        "\"scale\": [{\"case\": \"100 robots, 100 nodes\", \"p99_ticks\": 1.2}]}");
    const json_t *nodes = find("targets", "100 nodes: p99 wire to applied, ticks");
    cr_expect(json_is_true(json_at(nodes, "met")) && json_is_false(json_at(nodes, "goal_met")));
    cr_expect_str_eq(verdict("500 peers: late ticks, %"), "missed");
    cr_expect_str_eq(verdict("1000 peers: p99 wire to applied, ticks"), "left out");
    cr_expect(
        json_is_true(json_at(find("goals", "1000 peers: p99 wire to applied, ticks"), "goal_met")));
    cr_expect(json_is_false(json_at(find("goals", "1000 peers: MiB"), "goal_met")));
}

Test(bench_targets, a_ratio_to_a_missing_release_or_tool_is_a_miss)
{
    bench.tries_veth = true;
    conclude("{\"scale\": [{\"case\": \"65000 robots, 1 node\", \"cores\": 0.5}],"
             "\"tools\": [{\"case\": \"sending, veth\", \"ratio\": \"unknown\"}]}");
    cr_expect_str_eq(verdict("65000 robots: CPU, to 0.2's"), "missed, unknown");
    cr_expect_str_eq(beside("65000 robots: CPU, to 0.2's"), "cores 0.500; 0.2's unknown");
    cr_expect_str_eq(verdict("frames sent, to the faster of iperf and sockperf, veth"),
                     "missed, unknown");
}

Test(bench_targets, a_long_wait_at_300_nodes_must_be_stated_and_called_a_backlog)
{
    static const char *const cases[][2] = {
        {"\"p99_ticks\": 300, \"backlog\": {\"is_backlog\": true}", "met"},
        {"\"p99_ticks\": 300, \"backlog\": {\"is_backlog\": false}", "missed"},
        {"\"p99_ticks\": 300", "missed"},
        {"\"p99_ticks\": 2.5", "met"},
        {"\"backlog\": {\"is_backlog\": true}", "missed, unknown"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        char document[256];
        snprintf(document, sizeof document,
                 "{\"scale\": [{\"case\": \"300 robots, 300 nodes\", %s}]}", cases[i][0]);
        conclude(document);
        cr_expect_str_eq(verdict("300 nodes: p99 wire to applied, ticks"), cases[i][1], "%s",
                         cases[i][0]);
    }
}

Test(bench_targets, latency_stands_beside_every_figure_of_late_ticks)
{
    conclude("{\"scale\": [], \"peers\": []}");
    const json_t *rows = json_at(bench.document, "targets");
    unsigned found = 0;
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const char *name = json_string_value(json_at(json_array_get(rows, i), "case"));
        if (strstr(name, "late ticks") != NULL) {
            cr_expect_str_eq(beside(name), "p99 ticks unknown", "%s", name);
            found++;
        }
    }
    cr_expect_gt(found, 0);
}

Test(bench_targets, what_the_user_left_out_is_counted_and_is_no_miss)
{
    bench.rate = 2000;
    conclude("{\"latency\": [{\"case\": \"block, 2000/s\", \"send_ratio\": 1}]}");
    cr_expect_eq(json_array_size(json_at(bench.document, "targets")), 1);
    const json_t *note = json_array_get(json_at(bench.document, "not_measured"), 0);
    cr_expect_not_null(strstr(json_string_value(json_at(note, "case")), " targets"));
}

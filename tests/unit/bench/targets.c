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

static const char *verdict(const char *figure)
{
    const json_t *rows = json_at(bench.document, "targets");
    for (size_t i = 0; i < json_array_size(rows); i++) {
        const json_t *row = json_array_get(rows, i);
        if (strcmp(json_string_value(json_at(row, "case")), figure) == 0) {
            return json_is_true(json_at(row, "met"))          ? "met"
                   : json_is_number(json_at(row, "measured")) ? "missed"
                                                              : "missed, unknown";
        }
    }
    return "left out";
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

Test(bench_targets, what_the_user_left_out_is_counted_and_is_no_miss)
{
    bench.rate = 2000;
    conclude("{\"latency\": [{\"case\": \"block, 2000/s\", \"send_ratio\": 1}]}");
    cr_expect_eq(json_array_size(json_at(bench.document, "targets")), 1);
    const json_t *note = json_array_get(json_at(bench.document, "not_measured"), 0);
    cr_expect_not_null(strstr(json_string_value(json_at(note, "case")), " targets"));
}

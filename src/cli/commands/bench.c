/* `mazewar bench`: chooses benchmarks, and refuses an option that none of them would use. */
#include "bench/bench.h"

#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/report_files.h"
#include "net/clock.h"
#include "protocol/registry.h"
#include "run/setup.h"
#include "ui/window/window.h"

#include <string.h>
#include <strings.h>

#define BIT OPTION_BIT
#define AIMING (BIT(GROUP) | BIT(PORT) | BIT(MAZE) | BIT(RATE) | BIT(IDLE) | BIT(PROTOCOL))

static const struct benchmark {
    const char *name;
    bool (*run)(struct bench *bench);
    option_set options; /* beyond those that all take */
} benchmarks[] = {
    {"latency", bench_latency, AIMING},
    {"throughput", bench_throughput, AIMING},
    {"scale", bench_scale, BIT(ROBOTS) | BIT(NODES) | BIT(RELEASE)},
    {"tools", bench_tools, 0},
    {"relay", bench_relay, 0},
    {"scenarios", bench_scenarios,
     BIT(ROBOTS) | BIT(PROTOCOL) | BIT(SCENARIO) | BIT(IDLE) | BIT(SEED) | BIT(ROUND)},
    {"peers", bench_peers, BIT(ROBOTS) | BIT(RELEASE)},
    {"window", bench_window, BIT(UI) | BIT(SEED)},
};

static bool show_progress(const char *benchmark, const char *step)
{
    static uint64_t started_ns;
    started_ns = started_ns > 0 ? started_ns : clock_now_ns();
    if (benchmark != NULL) {
        console_progress("%4.0f s  %s: %s", to_seconds(clock_now_ns() - started_ns), benchmark,
                         step);
    }
    return console_stop_requests() == 0;
}

static bool aims_outside(const struct options *options)
{
    return option_given(options, OPTION_GROUP) || option_given(options, OPTION_PORT);
}

/* A bit for each benchmark to run; zero, with `error` set, for a wrong command line. */
static unsigned choose(const struct options *options, struct error *error)
{
    unsigned chosen = options->operand_count > 0 ? 0
                      : aims_outside(options)
                          ? 3
                          : (1U << (COUNT_OF(benchmarks) - !window_is_built())) - 1;
    for (uint32_t i = 0; i < options->operand_count; i++) {
        size_t which = 0;
        while (which < COUNT_OF(benchmarks) &&
               strcasecmp(options->operands[i], benchmarks[which].name) != 0) {
            which++;
        }
        if (which == COUNT_OF(benchmarks)) {
            return FAIL(error,
                        "unknown benchmark '%.80s'; give latency, throughput, scale, tools, relay, "
                        "scenarios, peers or window",
                        options->operands[i]);
        }
        chosen |= 1U << which;
    }
    option_set usable =
        BIT(DURATION) | BIT(INTERFACE) | BIT(CPUS) | BIT(JSON) | BIT(CSV) | BIT(HTML) | BIT(HGRM);
    for (size_t which = 0; which < COUNT_OF(benchmarks); which++) {
        usable |= chosen >> which & 1 ? benchmarks[which].options : 0;
    }
    for (int option = 0; option < OPTIONS; option++) {
        if (option_given(options, option) && !option_set_has(usable, option)) {
            return FAIL(error,
                        "--%s does not apply to these benchmarks; see `mazewar bench --help`",
                        option_specs[option].name);
        }
    }
    bool has_our_wire = options->protocol == protocols[0] ||
                        (aims_outside(options) && options->protocol->is_dialect);
    if ((chosen & 3) && !has_our_wire) {
        return FAIL(error,
                    "latency and throughput speak cs244b, or cs244b-legacy to a client at --group "
                    "and --port; for %s, use `bench scenarios`",
                    options->protocol->name);
    }
    return chosen;
}

static bool passed_checks(struct bench *bench, const char *table)
{
    const json_t *swarms = json_object_get(bench->document, table);
    for (size_t i = 0; i < json_array_size(swarms); i++) {
        if (json_get_real(json_array_get(swarms, i), "failed_checks") > 0) {
            return FAIL(&bench->error, "a swarm failed its checks");
        }
    }
    return true;
}

static int run_chosen(struct bench *bench, unsigned chosen, struct publication *publication)
{
    bool done = true;
    for (size_t which = 0; which < COUNT_OF(benchmarks) && done; which++) {
        done = !(chosen >> which & 1) || benchmarks[which].run(bench);
    }
    if (json_object_size(bench->document) > 2) { /* what was measured before a failure is kept */
        bench_conclude(bench);
        if (!publication_write(publication, bench->document, bench->document)) {
            return EXIT_FAILED;
        }
    }
    done = done && passed_checks(bench, "scale") && passed_checks(bench, "peers");
    return done ? EXIT_FINE : console_fail(EXIT_FAILED, &bench->error);
}

int command_bench(struct options *options)
{
    struct bench bench = {
        .aims_outside = aims_outside(options),
        .outside_layout =
            options->protocol->is_dialect ? MAZEWAR_CS244B_LEGACY : MAZEWAR_CS244B_PUBLISHED,
        .tries_veth =
            !aims_outside(options) && (!option_given(options, OPTION_INTERFACE) ||
                                       strcmp(options->text[OPTION_INTERFACE], "lo") == 0),
        .shows_window = options->ui == UI_WINDOW,
        .duration_ns = options->duration_ns,
        .runs_all = options->operand_count == 0,
        .release = options->text[OPTION_RELEASE],
        .protocol = option_given(options, OPTION_PROTOCOL) ? options->protocol : NULL,
        .idle = option_given(options, OPTION_IDLE) ? &options->idle : NULL,
        .rate = option_given(options, OPTION_RATE) ? (uint32_t)MAX(options->rate, 1) : 0,
        .robots = options->robots,
        .nodes = option_given(options, OPTION_NODES) ? options->nodes : 0,
        .scenario = options->text[OPTION_SCENARIO],
        .progress = show_progress,
    };
    unsigned chosen = choose(options, &bench.error);
    if (chosen == 0 || !bench_check_release(&bench)) {
        return console_fail(EXIT_USAGE, &bench.error);
    }
    struct options node_options = *options; /* to the benchmarks, these mean other things */
    node_options.robots = 0;
    node_options.nodes = 1;
    node_options.rate = DEFAULT_RATE;
    node_options.protocol = bench.aims_outside ? options->protocol : protocols[0];

    if (!option_given(options, OPTION_JSON) && !option_given(options, OPTION_CSV) &&
        !option_given(options, OPTION_HTML) && !option_given(options, OPTION_HGRM)) {
        console_exit_when_unread();
    }
    struct publication publication = {0};
    bench.document = json_pack("{s:i, s:s}", "schema", JSON_SCHEMA, "command", "bench");
    bool ready = setup_node(&bench.node, &node_options, false, &bench.error) &&
                 publication_open(&publication, options, &bench.error);
    int status =
        ready ? run_chosen(&bench, chosen, &publication) : console_fail(EXIT_FAILED, &bench.error);
    publication_close(&publication);
    setup_release(&bench.node.session);
    json_decref(bench.document);
    return status;
}

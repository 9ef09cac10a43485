/* `mazewar sim`: deterministic runs, and the command that repeats any that fails. */
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/result_output.h"
#include "options/parser.h"
#include "report/json/result_json.h"
#include "report/text/summary.h"
#include "run/setup.h"
#include "simulator/campaign.h"
#include "simulator/network_test/test_plan.h"
#include "simulator/party/party_run.h"
#include "simulator/totals_report.h"

#include <inttypes.h>
#include <string.h>

enum {
    DEFAULT_SECONDS = 20,
    FAILURES_SHOWN = 10
};

struct sim_totals {
    const struct options *options;
    FILE *stream;
    uint64_t runs;
    json_t *failed_seeds;
    struct sim_account account;
    struct campaign_run shown; /* the first run that failed, or else the first run */
    struct error error;        /* why a run could not start */
};

/* Whatever the user left open is drawn from the seed: crowded little mazes find the most. */
static void draw_game(struct options *options, bool vary)
{
    struct random random = random_seeded(hash_fold(options->seed, 'g'));
    uint32_t nodes = vary ? (uint32_t)random_between(&random, 2, 6) : 4;
    uint32_t robots = vary ? (uint32_t)random_between(&random, 2, 16) : 8;
    robots = MIN(robots, options_game_size(options));
    if (options->protocol->server !=
        NULL) { /* few enough for a crash to matter; at times, too many for a game */
        robots = option_given(options, OPTION_NODES) ? options->nodes
                 : vary                              ? (uint32_t)random_between(&random, 2, 10)
                                                     : robots;
    }
    if (!option_given(options, OPTION_ROBOTS)) {
        options->robots = MAX(robots, options->nodes);
    }
    if (!option_given(options, OPTION_NODES)) {
        options->nodes = MIN(nodes, options->robots);
    }
    options->nodes = protocol_nodes(options->protocol, options->robots, options->nodes);
    if (vary && options->protocol->game == GAME_MAZEWAR && !option_given(options, OPTION_MAZE) &&
        !option_given(options, OPTION_AT) && options->robots <= 16 && random_chance(&random, 0.6)) {
        options->text[OPTION_MAZE] = "";
        options->maze_size =
            (struct maze_id){.width = (uint16_t)random_between(&random, 13, 24), .height = 9};
    }
    if (vary && !option_given(options, OPTION_BEHAVIOUR) && random_chance(&random, 0.2)) {
        options->behaviour = BEHAVIOUR_WANDER;
    }
}

static bool names_a_fault(const struct options *options)
{
    for (int option = OPTION_LOSS; option <= OPTION_DRIFT; option++) {
        if (option_given(options, option)) {
            return true;
        }
    }
    return false;
}

static bool tests_network(const struct options *options)
{
    return option_given(options, OPTION_NETWORK_TEST);
}

static bool can_test_network(const struct options *options, struct error *error)
{
    for (int option = OPTION_LOSS + 1; option < OPTION_DRIFT; option++) {
        if (option_given(options, option) && option != OPTION_CUTOFFS && option != OPTION_CRASHES) {
            return FAIL(error, "of the faults, --network-test takes only --loss, --cutoffs, "
                               "--crashes and --drift; name none, and each seed draws its own");
        }
    }
    if (option_given(options, OPTION_ROBOTS) || options->match_ns > 0) {
        return FAIL(error, "--network-test plays no game, so it takes no --robots or --match");
    }
    if (options->protocol->transport != TRANSPORT_GROUP) {
        return FAIL(error, "--network-test needs a multicast protocol, which %s is not",
                    options->protocol->name);
    }
    return !option_given(options, OPTION_NODES) ||
           (options->nodes >= 2 && options->nodes <= TEST_HOSTS_MAX) ||
           FAIL(error, "--network-test takes 2 to %d --nodes, one on each host", TEST_HOSTS_MAX);
}

static bool make_network_test(const void *context, uint64_t seed, struct scenario *scenario,
                              struct error *error)
{
    (void)error;
    const struct options *options = ((const struct sim_totals *)context)->options;
    *scenario = (struct scenario){
        .protocol = options->protocol,
        .nodes = option_given(options, OPTION_NODES) ? options->nodes : 0,
        .duration_ns = options->duration_ns,
        .seed = seed,
        .faults = options->faults,
        .drift = options->drift,
        .is_network_test = true,
        .draws_faults = !names_a_fault(options),
    };
    memcpy(scenario->incidents, options->incidents, sizeof scenario->incidents);
    return true;
}

static bool simulates_party(const struct options *options)
{
    return option_given(options, OPTION_PARTY);
}

static bool can_simulate_party(const struct options *options, struct error *error)
{
    static const enum option_id unused[] = {OPTION_NETWORK_TEST, OPTION_PROTOCOL, OPTION_ROBOTS,
                                            OPTION_MATCH,        OPTION_CUTOFFS,  OPTION_DRIFT};
    for (size_t i = 0; i < COUNT_OF(unused); i++) {
        if (option_given(options, unused[i])) {
            return FAIL(error, "--party takes no --%s", option_specs[unused[i]].name);
        }
    }
    return !option_given(options, OPTION_NODES) ||
           (options->nodes >= 2 && options->nodes <= EVENING_PLAYERS_MAX) ||
           FAIL(error, "--party takes 2 to %d --nodes, one for each person", EVENING_PLAYERS_MAX);
}

/* Its clocks are true, and every cut heals. */
static bool make_party(const void *context, uint64_t seed, struct scenario *scenario,
                       struct error *error)
{
    make_network_test(context, seed, scenario, error);
    scenario->is_network_test = false;
    scenario->is_party = true;
    if (scenario->draws_faults) {
        scenario_draw_faults(scenario);
        scenario->drift = 0;
        scenario->incidents[INCIDENT_PARTITION] += scenario->incidents[INCIDENT_CUTOFF];
        scenario->incidents[INCIDENT_CUTOFF] = 0;
    }
    return true;
}

static bool make_scenario(const void *context, uint64_t seed, struct scenario *scenario,
                          struct error *error)
{
    struct options options = *((const struct sim_totals *)context)->options;
    bool vary = !names_a_fault(&options);
    options.seed = seed;
    options.text[OPTION_SEED] = "";
    draw_game(&options, vary);
    *scenario = (struct scenario){
        .protocol = options.protocol,
        .nodes = options.nodes,
        .tick_hz = options.tick_hz,
        .duration_ns = options.duration_ns > 0 ? options.duration_ns : DEFAULT_SECONDS * NS_PER_S,
        .match_ns = options.match_ns,
        .seed = seed,
        .faults = options.faults,
        .drift = options.drift,
    };
    memcpy(scenario->incidents, options.incidents, sizeof scenario->incidents);
    if (vary) {
        scenario_draw_faults(scenario);
    }
    return setup_session(&scenario->session, &options, error);
}

static void print_failure(const struct options *options, uint64_t seed,
                          const struct sim_outcome *outcome, FILE *stream)
{
    console_end_progress();
    fprintf(stream, "seed %" PRIu64 " FAILED: %s\n  repeat it with: mazewar sim --seed %" PRIu64,
            seed, outcome->failure.text, seed);
    options_print(options, OPTION_BIT(SEED) | OPTION_BIT(RUNS) | OPTION_BIT(JSON), stream);
    fputc('\n', stream);
}

static bool take_run(void *context, const struct campaign_run *run)
{
    struct sim_totals *totals = context;
    if (!run->could_start) {
        totals->error = run->outcome.failure;
        return false;
    }
    bool passed = run->outcome.failure.text[0] == '\0';
    size_t failed_before = json_array_size(totals->failed_seeds);
    sim_account_add(&totals->account, &run->outcome.account);
    if (!passed) {
        json_array_append_new(totals->failed_seeds, json_integer((json_int_t)run->seed));
    }
    if (!passed && failed_before < FAILURES_SHOWN) {
        print_failure(totals->options, run->seed, &run->outcome, totals->stream);
    }
    if (totals->runs++ == 0 || (!passed && failed_before == 0)) {
        totals->shown = *run;
    } else {
        console_progress("%" PRIu64 " of %u runs, %zu failed", totals->runs, totals->options->runs,
                         json_array_size(totals->failed_seeds));
    }
    return console_stop_requests() == 0;
}

static json_t *totals_to_json(const struct sim_totals *totals)
{
    const struct campaign_run *shown = &totals->shown;
    json_t *object = shown->outcome.result != NULL ? result_to_json(shown->outcome.result) : NULL;
    json_t *sim = json_pack("{s:I, s:s, s:s, s:I, s:O}", "seed", (json_int_t)shown->seed, "faults",
                            shown->faults.text, "failure", shown->outcome.failure.text, "runs",
                            (json_int_t)totals->runs, "failed_seeds", totals->failed_seeds);
    if (tests_network(totals->options)) {
        object = json_object();
        network_tests_to_json(&totals->account.network_tests, sim);
    } else if (simulates_party(totals->options)) {
        object = json_object();
        parties_to_json(&totals->account.parties, sim);
    } else {
        account_to_json(&totals->account, sim);
    }
    json_put(object, "sim", sim);
    return object;
}

static void print_totals(const struct sim_totals *totals)
{
    size_t failed = json_array_size(totals->failed_seeds);
    console_end_progress();
    if (totals->runs == 1) {
        fprintf(totals->stream, "seed %" PRIu64 ": %s\n", totals->shown.seed,
                totals->shown.faults.text);
    }
    if (totals->runs == 1 && totals->shown.outcome.result != NULL) {
        summary_print(totals->shown.outcome.result, totals->stream);
        fputc('\n', totals->stream);
    }
    if (tests_network(totals->options)) {
        network_tests_print(&totals->account.network_tests, totals->stream);
    } else if (simulates_party(totals->options)) {
        parties_print(&totals->account.parties, totals->stream);
    } else {
        account_print(&totals->account, totals->options->protocol, totals->stream);
    }
    fprintf(totals->stream, "%" PRIu64 " passed, %zu failed\n", totals->runs - failed, failed);
}

static bool run_campaign(struct sim_totals *totals, struct error *error)
{
    const struct options *options = totals->options;
    struct campaign_config config = {.first_seed =
                                         option_given(options, OPTION_SEED) ? options->seed : 1,
                                     .runs = options->runs,
                                     .context = totals,
                                     .make_scenario = simulates_party(options) ? make_party
                                                      : tests_network(options) ? make_network_test
                                                                               : make_scenario,
                                     .take_run = take_run};
    if (config.runs == 1) {
        struct campaign_run run;
        campaign_run_seed(&config, config.first_seed, &run);
        take_run(totals, &run);
    } else if (!campaign_run(&config, error)) {
        return false;
    } else if (option_given(options, OPTION_JSON) || totals->runs == 1) {
        campaign_run_seed(&config, totals->shown.seed, &totals->shown);
    }
    return totals->error.text[0] == '\0' || FAIL(error, "%s", totals->error.text);
}

int command_sim(struct options *options)
{
    struct error error;
    struct output json;
    struct sim_totals totals = {.options = options, .failed_seeds = json_array()};
    if (simulates_party(options) ? !can_simulate_party(options, &error)
                                 : tests_network(options) && !can_test_network(options, &error)) {
        json_decref(totals.failed_seeds);
        return console_fail(EXIT_USAGE, &error);
    }
    if (option_given(options, OPTION_NODES) && option_given(options, OPTION_ROBOTS) &&
        protocol_nodes(options->protocol, options->robots, options->nodes) != options->nodes) {
        console_say("in %s each robot is a node, so there are %u nodes and not %u",
                    options->protocol->name, options->robots, options->nodes);
    }
    if (options->match_ns > 0 && options->nodes > NODES_MEASURED_MAX) {
        console_say("the simulator runs matches on at most %d nodes; lower --nodes",
                    NODES_MEASURED_MAX);
        json_decref(totals.failed_seeds);
        return EXIT_USAGE;
    }
    if (options->runs == 1) {
        console_release_signals(); /* there is no earlier result to save */
    }
    if (options->runs == 1 || !option_given(options, OPTION_JSON)) {
        console_exit_when_unread();
    }
    bool done = output_open(&json, options->text[OPTION_JSON], &error);
    totals.stream = output_text_stream(&json);
    done = done && run_campaign(&totals, &error);
    if (done) {
        print_totals(&totals);
        done = output_json(&json, totals_to_json(&totals), &error);
    }
    int status = !done                                      ? console_fail(EXIT_FAILED, &error)
                 : json_array_size(totals.failed_seeds) > 0 ? EXIT_FAILED
                                                            : EXIT_FINE;
    output_abandon(&json);
    json_decref(totals.failed_seeds);
    result_destroy(totals.shown.outcome.result);
    return status;
}

/* `mazewar sim`: deterministic runs, and the command that repeats any that fails. */
#include "sim/sim.h"

#include "cli/commands.h"
#include "cli/console.h"
#include "cli/output.h"
#include "options/setup.h"
#include "report/result_json.h"
#include "report/summary.h"

#include <inttypes.h>
#include <string.h>

enum {
    DEFAULT_SECONDS = 20,
    FAILURES_SHOWN = 10
};

struct campaign {
    uint64_t runs;
    json_t *failed_seeds;
    struct tag_account tags;
    struct round_account rounds;
    uint64_t slowest_agreement_ns;
    struct sim_outcome shown; /* the first run that failed, or else the first run */
    struct error shown_faults;
    uint64_t shown_seed;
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
    if (vary && protocol_has(options->protocol, FEATURE_MAZE) &&
        !option_given(options, OPTION_MAZE) && !option_given(options, OPTION_AT) &&
        options->robots <= 16 && random_chance(&random, 0.6)) {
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

static bool make_scenario(struct scenario *scenario, struct options options, uint64_t seed,
                          struct error *error)
{
    bool vary = !names_a_fault(&options);
    options.seed = seed;
    options.text[OPTION_SEED] = "";
    draw_game(&options, vary);
    *scenario = (struct scenario){
        .protocol = options.protocol,
        .nodes = options.nodes,
        .tick_hz = options.tick_hz,
        .duration_ns = options.duration_ns > 0 ? options.duration_ns : DEFAULT_SECONDS * NS_PER_S,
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

static void take_in(struct campaign *campaign, const struct scenario *scenario,
                    struct sim_outcome *outcome, bool passed)
{
    campaign->tags.taken += outcome->tags.taken;
    campaign->tags.credited += outcome->tags.credited;
    campaign->tags.departed += outcome->tags.departed;
    campaign->tags.forfeited += outcome->tags.forfeited;
    campaign->rounds.compared += outcome->rounds.compared;
    campaign->rounds.splits += outcome->rounds.splits;
    for (int strike = 0; strike < STRIKES; strike++) {
        campaign->rounds.strikes[strike] += outcome->rounds.strikes[strike];
    }
    if (passed) {
        campaign->slowest_agreement_ns =
            MAX(campaign->slowest_agreement_ns, outcome->agreed_after_ns);
    } else {
        json_array_append_new(campaign->failed_seeds, json_integer((json_int_t)scenario->seed));
    }
    if (campaign->runs++ == 0 || (!passed && json_array_size(campaign->failed_seeds) == 1)) {
        result_destroy(campaign->shown.result);
        campaign->shown = *outcome;
        campaign->shown_seed = scenario->seed;
        scenario_describe(scenario, &campaign->shown_faults);
    } else {
        result_destroy(outcome->result);
    }
}

static json_t *campaign_to_json(const struct campaign *campaign)
{
    json_t *object = campaign->shown.result != NULL ? result_to_json(campaign->shown.result) : NULL;
    const struct tag_account *tags = &campaign->tags;
    json_put(object, "sim",
             json_pack("{s:I, s:s, s:s, s:I, s:O, s:f, s:{s:I, s:I, s:I, s:I}}", "seed",
                       (json_int_t)campaign->shown_seed, "faults", campaign->shown_faults.text,
                       "failure", campaign->shown.failure.text, "runs", (json_int_t)campaign->runs,
                       "failed_seeds", campaign->failed_seeds, "slowest_agreement_s",
                       to_seconds(campaign->slowest_agreement_ns), "tags", "taken",
                       (json_int_t)tags->taken, "credited", (json_int_t)tags->credited, "departed",
                       (json_int_t)tags->departed, "forfeited", (json_int_t)tags->forfeited));
    const struct round_account *rounds = &campaign->rounds;
    if (rounds->compared > 0) {
        json_t *account = json_child(json_child(object, "sim"), "rounds");
        json_put_count(account, "compared", rounds->compared);
        json_put_count(account, "splits", rounds->splits);
        json_put_count(account, "crashes_in_broadcast", rounds->strikes[STRIKE_ANYONE]);
        json_put_count(account, "crashes_of_leader", rounds->strikes[STRIKE_LEADER]);
        json_put_count(account, "crashes_with_mutex", rounds->strikes[STRIKE_MUTEX_HOLDER]);
    }
    return object;
}

static void print_rounds(const struct round_account *rounds, FILE *stream)
{
    fprintf(stream,
            "rounds: %" PRIu64 " compared between two nodes; %" PRIu64
            " games split by closed connections, as the rules allow\n",
            rounds->compared, rounds->splits);
    fprintf(stream,
            "crashes between two frames: %" PRIu64 " of a leader, %" PRIu64
            " of a handler that took the mutex, %" PRIu64 " of anyone\n",
            rounds->strikes[STRIKE_LEADER], rounds->strikes[STRIKE_MUTEX_HOLDER],
            rounds->strikes[STRIKE_ANYONE]);
}

static void print_tags(const struct tag_account *tags, FILE *stream)
{
    fprintf(stream,
            "tags: %" PRIu64 " paid for, %" PRIu64 " credited, %" PRIu64
            " lost with a player who was gone, %" PRIu64 " forfeited by the protocol's rules\n",
            tags->taken, tags->credited, tags->departed, tags->forfeited);
}

static void print_campaign(const struct campaign *campaign, const struct protocol *protocol,
                           FILE *stream)
{
    size_t failed = json_array_size(campaign->failed_seeds);
    console_end_progress();
    if (campaign->runs == 1 && campaign->shown.result != NULL) {
        fprintf(stream, "seed %" PRIu64 ": %s\n", campaign->shown_seed,
                campaign->shown_faults.text);
        summary_print(campaign->shown.result, stream);
        fputc('\n', stream);
    }
    if (protocol_has(protocol, FEATURE_ROUNDS)) {
        print_rounds(&campaign->rounds, stream);
    } else if (protocol_has(protocol, FEATURE_MAZE)) {
        print_tags(&campaign->tags, stream);
    }
    fprintf(stream, "views agreed at most %.1f s after the faults stopped\n",
            to_seconds(campaign->slowest_agreement_ns));
    fprintf(stream, "%" PRIu64 " passed, %zu failed\n", campaign->runs - failed, failed);
}

static bool run_campaign(struct campaign *campaign, const struct options *options, FILE *stream,
                         struct error *error)
{
    uint64_t first_seed = option_given(options, OPTION_SEED) ? options->seed : 1;
    while (campaign->runs < options->runs && console_stop_requests() == 0) {
        struct scenario scenario;
        struct sim_outcome outcome;
        if (!make_scenario(&scenario, *options, (first_seed + campaign->runs) & INT64_MAX, error)) {
            return false;
        }
        bool passed = sim_run(&scenario, &outcome);
        if (!passed && json_array_size(campaign->failed_seeds) < FAILURES_SHOWN) {
            print_failure(options, scenario.seed, &outcome, stream);
        }
        take_in(campaign, &scenario, &outcome, passed);
        setup_release(&scenario.session);
        if (campaign->runs > 1) {
            console_progress("%" PRIu64 " of %u runs, %zu failed", campaign->runs, options->runs,
                             json_array_size(campaign->failed_seeds));
        }
    }
    return true;
}

int command_sim(struct options *options)
{
    struct error error;
    struct output json;
    struct campaign campaign = {.failed_seeds = json_array()};
    if (option_given(options, OPTION_NODES) && option_given(options, OPTION_ROBOTS) &&
        protocol_nodes(options->protocol, options->robots, options->nodes) != options->nodes) {
        console_say("in %s each robot is a node, so there are %u nodes and not %u",
                    options->protocol->name, options->robots, options->nodes);
    }
    if (options->runs == 1) {
        console_release_signals(); /* there is no earlier result to save */
    }
    bool done = output_open(&json, options->text[OPTION_JSON], &error) &&
                run_campaign(&campaign, options, output_text_stream(&json), &error);
    if (done) {
        print_campaign(&campaign, options->protocol, output_text_stream(&json));
        done = output_json(&json, campaign_to_json(&campaign), &error);
    }
    int status = !done                                        ? console_fail(EXIT_FAILED, &error)
                 : json_array_size(campaign.failed_seeds) > 0 ? EXIT_FAILED
                                                              : EXIT_FINE;
    output_abandon(&json);
    json_decref(campaign.failed_seeds);
    result_destroy(campaign.shown.result);
    return status;
}

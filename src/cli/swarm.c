/* `mazewar swarm`: robots join, play, stand still until the traffic settles, and are checked. */
#include "base/text.h"
#include "cli/commands.h"
#include "cli/console.h"
#include "cli/hive.h"
#include "cli/job.h"
#include "cli/output.h"
#include "cli/run.h"
#include "net/clock.h"
#include "options/setup.h"
#include "report/checks.h"

#include <limits.h>

#define LINGER_NS (2 * NS_PER_S) /* for other ranks, which share no memory, to take their views */
#define POLL_NS (50 * NS_PER_MS)
#define HURRIED_NS (2400 * NS_PER_MS) /* that a second Ctrl-C still allows for settling */

enum {
    DEFAULT_ROBOTS = 100,
    DEFAULT_LOBBY_ROBOTS = 4,
    DEFAULT_SECONDS = 30
};

struct swarm {
    const struct job *job;
    struct hive hive;
    struct run run;
    uint64_t now_ns;
};

static void show_progress(struct swarm *swarm, enum stage stage)
{
    const struct run *run = &swarm->run;
    uint64_t received = 0;
    uint64_t dropped = 0;
    for (uint32_t i = 0; i < swarm->hive.size; i++) {
        received += swarm->hive.shared->members[i].received;
        dropped += swarm->hive.shared->members[i].dropped;
    }
    const struct snapshot *view = node_view(run->party.nodes[0]);
    char numbers[2][NUMBER_TEXT_SIZE];
    if (stage == STAGE_JOINING) {
        console_progress("joining: %s, %u players heard", view->status, view->player_count);
    } else if (stage == STAGE_PLAYING) {
        console_progress("playing %.0f/%.0f s: %u players, %s packets received, %s dropped%s%s",
                         to_seconds(swarm->now_ns - run->playing_since_ns),
                         to_seconds(run->options->duration_ns), view->player_count,
                         text_grouped(received, numbers[0]), text_grouped(dropped, numbers[1]),
                         view->status[0] != '\0' ? "; " : "", view->status);
    } else {
        console_progress("settling: the robots stand still until all nodes are quiet");
    }
    node_release_view(run->party.nodes[0]);
}

/* Tells the others where this process is, and waits a moment. False if the swarm has failed. */
static bool pause_at(struct swarm *swarm, enum stage stage)
{
    struct hive *hive = &swarm->hive;
    struct hive_member *self = &hive->shared->members[hive->rank];
    struct counts counts = party_counts(&swarm->run.party);
    self->received = counts.of[COUNT_RECEIVED];
    self->dropped = counts_dropped(&counts);
    self->stage = stage;
    if (console_stop_requests() > 0) {
        hive->shared->stop = true;
    }
    if (hive->rank == 0) {
        hive_stage(hive);
        run_print_notices(&swarm->run);
        show_progress(swarm, stage);
    }
    clock_sleep(POLL_NS);
    swarm->now_ns = clock_now_ns();
    run_continues(&swarm->run, swarm->now_ns);
    if (swarm->run.failed) {
        hive_fail(hive, &swarm->run.error);
    }
    return !hive->shared->failed;
}

static void play(struct swarm *swarm)
{
    struct run *run = &swarm->run;
    while (pause_at(swarm, run->playing_since_ns > 0 ? STAGE_PLAYING : STAGE_JOINING) &&
           !swarm->hive.shared->stop && run_continues(run, swarm->now_ns) &&
           !party_is_finished(&run->party)) {
        run->failed = run->playing_since_ns == 0 &&
                      party_has_waited_in_vain(&run->party, swarm->now_ns, &run->error);
    }
    run_end_play(run, swarm->now_ns);
}

/* Nobody takes a view until all are quiet, and nobody leaves until all have their views. */
static void settle(struct swarm *swarm)
{
    struct run *run = &swarm->run;
    uint64_t began_ns = swarm->now_ns;
    party_settle(&run->party, swarm->now_ns);
    bool impatient = false;
    for (bool quiet = false; !impatient && pause_at(swarm, quiet ? STAGE_QUIET : STAGE_SETTLING) &&
                             !(quiet && hive_stage(&swarm->hive) >= STAGE_QUIET);) {
        quiet = party_has_settled(&run->party, swarm->now_ns);
        impatient = console_stop_requests() > 1 && swarm->now_ns >= began_ns + HURRIED_NS;
    }
    run->result->settled = !impatient && run->playing_since_ns > 0;
    run_take_views(run);
    uint64_t leave_ns = swarm->now_ns + (swarm->job->ranks > 1 ? LINGER_NS : 0);
    while (pause_at(swarm, STAGE_VIEWED) && !impatient &&
           (hive_stage(&swarm->hive) < STAGE_VIEWED || swarm->now_ns < leave_ns)) {
    }
}

/* False if the first process failed to start it. */
static bool await_server(const struct hive *hive, struct node_config *config)
{
    while (config->udp.group == 0 && !hive->shared->failed && console_stop_requests() == 0) {
        clock_sleep(NS_PER_MS);
        config->udp.group = hive->shared->server;
    }
    return config->udp.group != 0;
}

static int run_swarm(const struct options *options, const struct job *job,
                     const struct node_config *whole, struct output *json)
{
    struct swarm swarm = {.job = job};
    struct error error;
    if (!hive_open(&swarm.hive, options->nodes, &error)) {
        return console_fail(EXIT_FAILED, &error);
    }
    struct options own = *options; /* the first process hears everyone, so it alone records */
    own.text[OPTION_RECORD] = swarm.hive.rank == 0 ? options->text[OPTION_RECORD] : NULL;
    struct node_config config = *whole;
    config.session = config_share(&whole->session, swarm.hive.rank, options->nodes);
    int buffer_bytes = 0;
    if ((swarm.hive.rank == 0 || await_server(&swarm.hive, &config)) &&
        run_start(&swarm.run, &own, &config)) {
        buffer_bytes = node_socket(swarm.run.party.nodes[0])->receive_buffer_bytes;
        if (swarm.hive.rank == 0) {
            swarm.hive.shared->server = node_socket(swarm.run.party.nodes[0])->config.group;
            run_describe_network(&swarm.run);
        }
        play(&swarm);
        settle(&swarm);
    }
    if (swarm.run.failed) {
        hive_fail(&swarm.hive, &swarm.run.error);
    }
    run_finish(&swarm.run);

    struct result *result = swarm.run.result;
    bool whole_run = hive_close(&swarm.hive, result, &error);
    int status = EXIT_FINE;
    if (swarm.hive.rank > 0) {
        json->created = false; /* the file is the first process's to keep or remove */
    } else if (!whole_run) {
        status = console_fail(EXIT_FAILED, &error);
    } else {
        result->job = *job;
        if (result->settled) {
            checks_run(result);
        } else {
            console_say("stopped before the game could settle, so nothing was checked");
        }
        status = output_result(json, result);
        run_explain_drops(&result->measures.counts, buffer_bytes);
    }
    result_destroy(result);
    return status;
}

static uint32_t default_robots(const struct options *options)
{
    if (options->quorum > 0) {
        return options->quorum;
    }
    return options->protocol->usual_quorum > 0 ? DEFAULT_LOBBY_ROBOTS
                                               : MIN(DEFAULT_ROBOTS, options_game_size(options));
}

int command_swarm(struct options *options)
{
    options->robots = option_given(options, OPTION_ROBOTS)
                          ? options->robots
                          : MAX(default_robots(options), options->nodes);
    options->duration_ns =
        options->duration_ns > 0 ? options->duration_ns : DEFAULT_SECONDS * NS_PER_S;
    struct error error;
    struct job job;
    if (!job_discover(&job, &error)) {
        return console_fail(EXIT_USAGE, &error);
    }
    if ((uint64_t)options->robots * job.ranks >= PLAYERS_MAX) {
        console_say("%u ranks of %u robots are more than the %d that a game holds; lower --robots",
                    job.ranks, options->robots, PLAYERS_MAX - 1);
        return EXIT_USAGE;
    }
    if (job.ranks > 1 && options->protocol->server != NULL &&
        !option_given(options, OPTION_SERVER)) {
        console_say("the ranks of a job need one server; start `mazewar serve`, and pass --server");
        return EXIT_USAGE;
    }
    /*
     * Every rank sets up for the whole job, and so makes the same maze, and then takes its share.
     */
    struct options whole_job = *options;
    whole_job.robots *= job.ranks;
    struct node_config config;
    struct output json = {0};
    char path[PATH_MAX];
    char capture_path[PATH_MAX];
    options->text[OPTION_RECORD] =
        job_own_path(&job, options->text[OPTION_RECORD], capture_path, sizeof capture_path);
    bool ready =
        setup_node(&config, &whole_job, false, &error) &&
        output_open(&json, job_own_path(&job, options->text[OPTION_JSON], path, sizeof path),
                    &error);
    config.session = config_share(&config.session, job.rank, job.ranks);
    int status =
        ready ? run_swarm(options, &job, &config, &json) : console_fail(EXIT_FAILED, &error);
    output_abandon(&json);
    setup_release(&config.session);
    return status;
}

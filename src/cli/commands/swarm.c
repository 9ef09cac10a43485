/* `mazewar swarm`: robots join, play, stand still until the traffic settles, and are checked. */
#include "base/process/process_limits.h"
#include "base/text/text.h"
#include "cli/commands/commands.h"
#include "cli/output/console.h"
#include "cli/output/output_file.h"
#include "cli/swarm/launcher.h"
#include "cli/swarm/swarm_stages.h"
#include "cli/swarm/wait_for_hosts.h"
#include "control/side_channel/barrier.h"
#include "net/clock.h"
#include "report/checks/checks.h"
#include "report/checks/machine_limit.h"
#include "report/checks/path_limits.h"
#include "run/setup.h"

#include <limits.h>

#define RAMP_LOSS 0.01 /* the limit of a ramp that was given none */

enum {
    DEFAULT_ROBOTS = 100,
    DEFAULT_LOBBY_ROBOTS = 4,
    DEFAULT_SECONDS = 30
};

/* False if the first process failed to start it. */
static bool await_server(const struct swarm_processes *processes, struct node_config *config)
{
    while (config->udp.group == 0 && !processes->shared->failed && console_stop_requests() == 0) {
        clock_sleep(NS_PER_MS);
        config->udp.group = processes->shared->server;
    }
    return config->udp.group != 0;
}

static void introduce(struct monitor *monitor, const struct options *options)
{
    struct side_status *status = &monitor_channel(monitor)->status;
    status->is_swarm = true;
    status->ramps = option_given(options, OPTION_RAMP);
    status->hosts = (uint16_t)(options->hosts > 1 ? options->hosts : 0);
    status->robots = options->robots;
}

static double processors_for(const struct options *options)
{
    int named = CPU_COUNT(&options->cpus);
    return MIN(process_processor_time(), named > 0 ? named : CPU_SETSIZE);
}

static void warn_of_overload(const struct options *options)
{
    double rate = options->behaviour == BEHAVIOUR_STILL ? 0.5 : options->rate;
    double needed =
        machine_estimate_processors(options->nodes, options->robots, rate, options->tick_hz);
    if (options->protocol->transport == TRANSPORT_GROUP && needed > processors_for(options)) {
        console_say(
            "%u robots on %u node%s need about %.1f processors, and this machine gives us %g; "
            "expect late ticks and drops, or use fewer --nodes",
            options->robots, options->nodes, plural(options->nodes), needed,
            processors_for(options));
    }
}

static int conclude(const struct options *options, const struct job *job, struct result *result,
                    struct output *json)
{
    result->job = *job;
    result->processors = processors_for(options);
    result->limits = options->limits;
    result->limits_are_for_ramp = option_given(options, OPTION_RAMP);
    limits_check(result);
    if (result->settled) {
        checks_run(result);
    } else {
        console_say("stopped before the game could settle, so nothing was checked");
    }
    return output_result(json, result);
}

static int run_swarm(const struct options *options, const struct job *job,
                     struct node_config config, struct monitor *monitor, struct output *json)
{
    struct swarm swarm = {.hosts = options->hosts};
    struct error error;
    monitor_equip(monitor, &config);
    if (!match_driver_equip(monitor_matches(monitor), &config, options->nodes, options->match_ns)) {
        error_set(&error, "out of memory");
        return console_fail(EXIT_FAILED, &error);
    }
    if (!swarm_processes_open(&swarm.processes, options->nodes, &error)) {
        return console_fail(EXIT_FAILED, &error);
    }
    bool is_first = swarm.processes.rank == 0;
    struct options own = *options; /* the first process hears everyone, so it alone records */
    own.text[OPTION_RECORD] = is_first ? options->text[OPTION_RECORD] : NULL;
    config.meters_arrivals = is_first || config.protocol->transport != TRANSPORT_GROUP;
    config.session = config_share(&config.session, swarm.processes.rank, options->nodes);
    config.first_cpu += swarm.processes.rank;
    config.scores.node = swarm.processes.rank;
    int buffer_bytes = 0;
    if ((is_first || await_server(&swarm.processes, &config)) &&
        run_start(&swarm.run, &own, &config, is_first ? monitor : NULL)) {
        buffer_bytes = node_socket(swarm.run.node_group.nodes[0])->socket_buffer_bytes;
        if (is_first) {
            swarm.processes.shared->server =
                node_socket(swarm.run.node_group.nodes[0])->config.group;
            run_describe_network(&swarm.run);
            introduce(monitor, options);
        }
        swarm_run_stages(&swarm);
    }
    if (swarm.run.failed) {
        swarm_processes_fail(&swarm.processes, &swarm.run.error);
    }
    run_finish(&swarm.run);

    struct result *result = swarm.run.result;
    bool whole_run = swarm_processes_close(&swarm.processes, result, &error);
    int status = EXIT_FINE;
    if (!is_first) {
        json->created = false; /* the file is the first process's to keep or remove */
    } else if (!whole_run) {
        status = console_fail(EXIT_FAILED, &error);
    } else {
        status = conclude(options, job, result, json);
        run_explain_drops(&result->measures.counts, buffer_bytes);
    }
    result_destroy(result);
    return status;
}

/* Every host sets up for the robots of all, and so makes the same maze, and then takes its share.
 */
static bool set_up_share(struct session_config *session, const struct options *options,
                         uint64_t all, uint64_t before, struct error *error)
{
    struct options whole = *options;
    whole.robots = (uint32_t)all;
    setup_release(session);
    if (all >= PLAYERS_MAX) {
        return FAIL(error,
                    "the hosts have %llu robots together, and a game holds %d; lower --robots",
                    (unsigned long long)all, PLAYERS_MAX - 1);
    }
    if (!setup_session(session, &whole, error)) {
        return false;
    }
    session->robots = options->robots;
    session->robots_before = (uint32_t)before;
    session->players_elsewhere = (uint32_t)(all - options->robots);
    session->has_start = session->has_start && before == 0;
    session->seed = hash_fold(session->seed, before / MAX(options->robots, 1));
    return true;
}

/* A launcher has said how many robots there are, and where ours come. Otherwise the hosts do. */
static bool meet_hosts(struct node_config *config, const struct options *options,
                       const struct job *job, struct monitor *monitor, struct error *error)
{
    uint64_t all = (uint64_t)options->robots * job->ranks;
    uint64_t before = (uint64_t)options->robots * job->rank;
    bool is_launched = options->hosts == job->ranks;
    if (options->hosts > 1) {
        if (!monitor_open(monitor, config, true, error)) {
            return false;
        }
        introduce(monitor, options);
        if (!swarm_await_hosts(monitor, options->hosts,
                               is_launched && !option_given(options, OPTION_HOSTS), error)) {
            return false;
        }
    }
    if (!is_launched && options->hosts > 1) {
        barrier_count_robots(monitor_channel(monitor), &all, &before);
    }
    return set_up_share(&config->session, options, all, before, error);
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
    bool ramps = option_given(options, OPTION_RAMP);
    if (options->duration_ns == 0 && !ramps) {
        options->duration_ns = DEFAULT_SECONDS * NS_PER_S;
    }
    if (ramps && !limits_are_set(&options->limits)) {
        options->limits = (struct path_limits){.has_loss = true, .loss = RAMP_LOSS};
    }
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
    if (job_is_bound_to_one_processor(&job)) {
        console_say("the launcher has bound all of this rank's threads to one processor; for more, "
                    "use `mpirun --bind-to none` or `srun --cpus-per-task 4`");
    }
    options->hosts = options->hosts > 0 ? options->hosts : MIN(job.ranks, HOSTS_MAX);
    if (MAX(job.ranks, options->hosts) > 1 && options->protocol->server != NULL &&
        !option_given(options, OPTION_SERVER)) {
        console_say("%s need one server; start `mazewar serve`, and pass --server",
                    job.ranks > 1 ? "the ranks of a job" : "swarms on several hosts");
        return EXIT_USAGE;
    }
    if (ramps && options->robots == 0) {
        console_say("a ramp's load comes from its robots; give at least --robots 1");
        return EXIT_USAGE;
    }
    warn_of_overload(options);
    struct node_config config;
    struct output json = {0};
    char path[PATH_MAX];
    char capture_path[PATH_MAX];
    options->text[OPTION_RECORD] =
        job_own_path(&job, options->text[OPTION_RECORD], capture_path, sizeof capture_path);
    bool ready =
        setup_node(&config, options, false, &error) &&
        output_open(&json, job_own_path(&job, options->text[OPTION_JSON], path, sizeof path),
                    &error);
    struct monitor *monitor = ready ? monitor_create(&error) : NULL;
    int status = monitor != NULL && meet_hosts(&config, options, &job, monitor, &error)
                     ? run_swarm(options, &job, config, monitor, &json)
                     : console_fail(EXIT_FAILED, &error);
    monitor_destroy(monitor);
    output_abandon(&json);
    setup_release(&config.session);
    return status;
}

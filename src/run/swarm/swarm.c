/* A swarm's defaults, its share of the robots, its processes and its verdict. */
#include "run/swarm/swarm.h"

#include "control/side_channel/barrier.h"
#include "net/clock.h"
#include "report/checks/checks.h"
#include "report/checks/path_limits.h"
#include "run/capacity.h"
#include "run/run_text.h"
#include "run/setup.h"
#include "run/swarm/wait_for_hosts.h"

#define RAMP_LOSS 0.01 /* the limit of a ramp that was given none */

enum {
    DEFAULT_ROBOTS = 100,
    DEFAULT_LOBBY_ROBOTS = 4,
};

static uint32_t default_robots(const struct options *options)
{
    if (options->quorum > 0) {
        return options->quorum;
    }
    return options->protocol->usual_quorum > 0 ? DEFAULT_LOBBY_ROBOTS
                                               : MIN(DEFAULT_ROBOTS, options_game_size(options));
}

bool swarm_plan(struct swarm *swarm, const struct options *given, const struct job *job)
{
    *swarm = (struct swarm){.options = *given, .job = *job};
    struct options *options = &swarm->options;
    struct error *error = &swarm->run.error;
    bool ramps = option_given(options, OPTION_RAMP);
    if (!option_given(options, OPTION_ROBOTS)) {
        options->robots = MAX(default_robots(options), options->nodes);
    }
    if (ramps && !limits_are_set(&options->limits)) {
        options->limits = (struct path_limits){.has_loss = true, .loss = RAMP_LOSS};
    }
    options->hosts = options->hosts > 0 ? options->hosts : MIN(job->ranks, HOSTS_MAX);
    if ((uint64_t)options->robots * job->ranks >= PLAYERS_MAX) {
        return FAIL(error,
                    "%u ranks of %u robots are more than the %d that a game holds; lower --robots",
                    job->ranks, options->robots, PLAYERS_MAX - 1);
    }
    if (MAX(job->ranks, options->hosts) > 1 && options->protocol->server != NULL &&
        !option_given(options, OPTION_SERVER)) {
        return FAIL(error, "%s need one server; start `mazewar serve`, and pass --server",
                    job->ranks > 1 ? "the ranks of a job" : "swarms on several hosts");
    }
    if (option_given(options, OPTION_WAIT) && !option_given(options, OPTION_HOSTS) &&
        job->name[0] == '\0') {
        return FAIL(error, "--wait is how long to wait for --hosts; give those too");
    }
    return !ramps || options->robots > 0 ||
           FAIL(error, "a ramp's load comes from its robots; give at least --robots 1");
}

bool swarm_set_up(struct swarm *swarm, struct run_observer observer)
{
    struct run *run = &swarm->run;
    if (run_open(run, &swarm->options, observer)) {
        struct note warning;
        if (capacity_lacks_processors(&swarm->options, &warning)) {
            run_say(run, "%s", warning.text);
        }
        run->failed = !setup_node(&swarm->config, &swarm->options, false, &run->error) ||
                      (swarm->options.names_hosts &&
                       !named_hosts_resolve(&swarm->named, swarm->options.text[OPTION_HOSTS],
                                            &swarm->config.udp, &run->error));
        swarm->config.udp.sources = swarm->named.addresses;
        swarm->config.udp.source_count = swarm->named.count;
    }
    return !run->failed;
}

static void introduce(struct run *run)
{
    const struct options *options = run->options;
    struct side_status *status = &run->side->channel.status;
    status->is_swarm = true;
    status->ramps = option_given(options, OPTION_RAMP);
    status->hosts = (uint16_t)(options->hosts > 1 ? options->hosts : 0);
    status->robots = options->robots;
}

/* Every host sets up for the robots of all, so as to make the same maze, and takes its share. */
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
static bool meet_hosts(struct swarm *swarm)
{
    struct run *run = &swarm->run;
    const struct options *options = &swarm->options;
    uint64_t all = (uint64_t)options->robots * swarm->job.ranks;
    uint64_t before = (uint64_t)options->robots * swarm->job.rank;
    bool is_launched = options->hosts == swarm->job.ranks;
    if (options->hosts > 1) {
        run->failed =
            !side_driver_open(run->side, &swarm->config, true, &run->error) ||
            !side_driver_name_hosts(run->side, &swarm->config, &swarm->named, &run->error);
        if (run->failed) {
            return false;
        }
        if (run->side->unicast != NULL && run->side->unicast->udp.fd < 0) {
            run_say(run, "%s", run->side->unicast->trouble.text);
        }
        introduce(run);
        run->roaming.has_advised = true; /* the verdict will say whom it could not hear */
        if (!swarm_await_hosts(run, is_launched && !option_given(options, OPTION_HOSTS))) {
            run->is_monitored = !run->failed; /* the result still says who was there */
            return false;
        }
    }
    if (!is_launched && options->hosts > 1) {
        barrier_count_robots(&run->side->channel, &all, &before);
    }
    run->failed = !set_up_share(&swarm->config.session, options, all, before, &run->error);
    return !run->failed;
}

/* False if the first process failed to start it. */
static bool await_server(const struct swarm *swarm, struct node_config *config)
{
    const struct swarm_shared *shared = swarm->processes.shared;
    while (config->udp.group == 0 && !shared->failed && run_stop_requests(&swarm->run) == 0) {
        clock_sleep(NS_PER_MS);
        config->udp.group = shared->server;
    }
    return config->udp.group != 0;
}

bool swarm_start(struct swarm *swarm)
{
    struct run *run = &swarm->run;
    if (!meet_hosts(swarm)) {
        return false;
    }
    run->failed = !run_equip(run, &swarm->config) ||
                  !swarm_processes_open(&swarm->processes, swarm->options.nodes, &run->error);
    if (run->failed) {
        return false;
    }
    uint32_t rank = swarm->processes.rank;
    struct node_config config = swarm->config;
    run->is_follower = rank > 0;
    config.meters_arrivals = rank == 0 || config.protocol->transport != TRANSPORT_GROUP;
    config.session = config_share(&config.session, rank, swarm->options.nodes);
    config.session.robot_callback = swarm->robot_callback;
    config.first_cpu += rank;
    config.scores.node = rank;
    if ((rank > 0 && !await_server(swarm, &config)) || !run_start(run, &config)) {
        return false;
    }
    if (rank == 0) {
        swarm->processes.shared->server = run_socket(run)->config.group;
        run_describe_network(run);
        introduce(run);
    }
    return true;
}

/* A view that missed a robot's Nickname takes it for a stranger's client, and finds it slow. */
static void excuse_own_robots(struct result *result)
{
    for (uint32_t i = 0; i < result->view_count; i++) {
        EACH_PLAYER(player, &result->views[i]) {
            if (player->local) {
                rejection_log_drop_remarks_on(&result->measures.rejections, player->id);
            }
        }
    }
}

static void judge(const struct swarm *swarm, struct result *result)
{
    result->job = swarm->job;
    result->processors = capacity_processors(&swarm->options);
    result->limits = swarm->options.limits;
    result->limits_are_for_ramp = option_given(&swarm->options, OPTION_RAMP);
    excuse_own_robots(result);
    limits_check(result);
    if (result->settled) {
        checks_run(result);
    } else {
        run_say(&swarm->run, "stopped before the game could settle, so nothing was checked");
    }
}

bool swarm_finish(struct swarm *swarm)
{
    struct run *run = &swarm->run;
    bool has_processes = swarm->processes.shared != NULL;
    if (run->failed && has_processes) {
        swarm_processes_fail(&swarm->processes, &run->error);
    }
    struct queue_tally queue = {0};
    if (run->side != NULL) {
        run->side->monitor.tally_for_later = &queue;
    }
    run_finish(run);
    bool is_whole = has_processes
                        ? swarm_processes_close(&swarm->processes, run->result, &run->error)
                        : !run->failed;
    if (is_whole && !run->is_follower) {
        queue_tally_apply(queue, &run->result->measures.counts);
        judge(swarm, run->result);
    }
    setup_release(&swarm->config.session);
    named_hosts_release(&swarm->named);
    return is_whole;
}

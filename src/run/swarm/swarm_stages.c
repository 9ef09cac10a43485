/*
 * Takes one process through a swarm's stages. Every wait for another host has a limit, since anyone
 * on the network can claim to be one.
 */
#include "run/swarm/swarm_stages.h"

#include "base/text/text.h"
#include "control/side_channel/barrier.h"
#include "net/clock.h"
#include "run/run_text.h"

#define POLL_NS (50 * NS_PER_MS)
#define READY_LIMIT_NS (90 * NS_PER_S)
#define SETTLE_LIMIT_NS (25 * NS_PER_S)
#define STANDINGS_LIMIT_NS (15 * NS_PER_S)
#define LEAVE_LIMIT_NS (10 * NS_PER_S)
#define LINGER_NS (2 * NS_PER_S)      /* for hosts that are not heard to take their views */
#define HURRIED_NS (2400 * NS_PER_MS) /* that a second Ctrl-C still allows for settling */

enum {
    LAST_REPORTS = 6, /* so that one gets through a lossy path */
    ROW_ROUNDS = 4,
    MANY_PROCESSES = 64, /* whose own polling would be a load */
};

static bool is_first(const struct swarm *swarm)
{
    return swarm->processes.rank == 0;
}

static struct side_channel *channel_of(struct swarm *swarm)
{
    return &swarm->run.side->channel;
}

/* NULL unless one was begun. */
static const struct ramp *ramp_of(const struct run *run)
{
    return run->side->monitor.has_ramp ? &run->side->monitor.ramp : NULL;
}

static void show_play(struct swarm *swarm, const struct snapshot *view)
{
    struct run *run = &swarm->run;
    const struct ramp *ramp = ramp_of(run);
    char numbers[2][NUMBER_TEXT_SIZE];
    struct note paths;
    if (ramp != NULL) {
        run_progress(
            &swarm->run, "ramp, step %u: %s datagrams a second from the busiest host; %s have held",
            MAX(channel_of(swarm)->status.step, 1), text_grouped(ramp->search.rate, numbers[0]),
            text_grouped(ramp->search.held, numbers[1]));
        return;
    }
    uint64_t received = 0;
    uint64_t dropped = 0;
    for (uint32_t i = 0; i < swarm->processes.size; i++) {
        received += swarm->processes.shared->members[i].received;
        dropped += swarm->processes.shared->members[i].dropped;
    }
    char limit[24] = "";
    if (run->options->duration_ns != DURATION_FOREVER) {
        snprintf(limit, sizeof limit, "/%.0f", to_seconds(run->options->duration_ns));
    }
    run_describe_paths(run, &paths);
    run_progress(&swarm->run, "playing %.0f%s s: %u players%s, %s packets received, %s dropped%s%s",
                 to_seconds(swarm->now_ns - run->playing_since_ns), limit, view->player_count,
                 paths.text, text_grouped(received, numbers[0]), text_grouped(dropped, numbers[1]),
                 view->status[0] != '\0' ? "; " : "", view->status);
}

static void show_progress(struct swarm *swarm, enum side_stage stage)
{
    const struct snapshot *view = node_view(swarm->run.node_group.nodes[0]);
    const struct speaker *behind = barrier_find_behind(channel_of(swarm), stage, swarm->now_ns);
    char address[ENDPOINT_TEXT_SIZE];
    if (stage == SIDE_PLAYING) {
        show_play(swarm, view);
    } else if (behind != NULL && stage != SIDE_SETTLING) {
        run_progress(&swarm->run, "%s: waiting for %s",
                     stage < SIDE_PLAYING ? "joining" : "settling",
                     address_text(behind->address, address));
    } else if (stage < SIDE_PLAYING) {
        run_progress(&swarm->run, "joining: %s, %u players heard", view->status,
                     view->player_count);
    } else {
        run_progress(&swarm->run, "settling: the robots stand still until all nodes are quiet");
    }
    node_release_view(swarm->run.node_group.nodes[0]);
}

/* Other hosts hear of a stage once every process is there; but of the end of play at once. */
static void announce(struct swarm *swarm, enum side_stage own)
{
    const struct run *run = &swarm->run;
    uint64_t played_ns = run->playing_since_ns > 0 ? swarm->now_ns - run->playing_since_ns : 0;
    uint64_t left_ns =
        run->options->duration_ns > 0 ? elapsed(played_ns, run->options->duration_ns) : NEVER;
    enum side_stage all = swarm_processes_stage(&swarm->processes);
    enum side_stage least = own >= SIDE_SETTLING  ? SIDE_SETTLING
                            : own == SIDE_PLAYING ? own
                                                  : SIDE_JOINING;
    channel_of(swarm)->status.remaining_ms = (uint32_t)MIN(left_ns / NS_PER_MS, UINT32_MAX);
    side_driver_announce_stage(run->side, MAX(all, least));
}

/* Tells the others where this process is, and waits a moment. False if the swarm has failed. */
static bool pause_at(struct swarm *swarm, enum side_stage stage)
{
    struct swarm_processes *processes = &swarm->processes;
    struct swarm_process *self = &processes->shared->members[processes->rank];
    struct counts counts = node_group_counts(&swarm->run.node_group);
    self->received = counts.of[COUNT_RECEIVED];
    self->dropped = counts_dropped(&counts);
    self->stage = stage;
    if (run_stop_requests(&swarm->run) > 0) {
        processes->shared->stop = true;
    }
    if (is_first(swarm)) {
        announce(swarm, stage);
        show_progress(swarm, stage);
    }
    bool is_one_of_many = !is_first(swarm) && processes->size > MANY_PROCESSES;
    run_wait(&swarm->run, is_one_of_many         ? 4 * POLL_NS
                          : stage >= SIDE_VIEWED ? POLL_NS / 5
                                                 : POLL_NS);
    swarm->now_ns = clock_now_ns();
    run_poll(&swarm->run, swarm->now_ns);
    if (swarm->run.failed) {
        swarm_processes_fail(processes, &swarm->run.error);
    }
    return !processes->shared->failed;
}

/* In the first process: lets all go on to `next` once everyone has reached `stage`. */
static void allow_after(struct swarm *swarm, enum side_stage stage, enum side_stage next,
                        uint64_t others_until_ns)
{
    if (!is_first(swarm) || swarm->processes.shared->allowed >= next ||
        swarm_processes_stage(&swarm->processes) < stage) {
        return;
    }
    const struct speaker *behind = barrier_find_behind(channel_of(swarm), stage, swarm->now_ns);
    char address[ENDPOINT_TEXT_SIZE];
    if (behind != NULL && swarm->now_ns >= others_until_ns) {
        run_say(&swarm->run, "%s is taking too long; going on without it",
                address_text(behind->address, address));
    }
    if (behind == NULL || swarm->now_ns >= others_until_ns) {
        swarm->processes.shared->allowed = next;
    }
}

/* In the first process: whether the ramp is done, or another host has ended the play of all. */
static bool play_is_over(struct swarm *swarm)
{
    struct run *run = &swarm->run;
    if (option_given(run->options, OPTION_RAMP) && ramp_of(run) == NULL &&
        !side_driver_begin_ramp(run->side, run->options->limits)) {
        run->failed = true;
        error_set(&run->error, "out of memory");
    }
    const struct ramp *ramp = ramp_of(run);
    const struct speaker *ahead = barrier_find_ahead(channel_of(swarm), SIDE_SETTLING);
    char address[ENDPOINT_TEXT_SIZE];
    if (ramp != NULL) {
        return ramp->is_done;
    }
    if (ahead != NULL && channel_of(swarm)->status.remaining_ms > 1000) {
        run_say(&swarm->run, "%s has ended its play, so all settle now",
                address_text(ahead->address, address));
    }
    return ahead != NULL;
}

static void play(struct swarm *swarm)
{
    struct run *run = &swarm->run;
    struct swarm_shared *shared = swarm->processes.shared;
    run->is_held = swarm->options.hosts > 1 || option_given(run->options, OPTION_RAMP);
    while (pause_at(swarm, run->playing_since_ns > 0 ? SIDE_PLAYING
                           : run->all_are_in         ? SIDE_READY
                                                     : SIDE_JOINING) &&
           !shared->stop && run_poll(run, swarm->now_ns) &&
           !node_group_is_finished(&run->node_group)) {
        allow_after(swarm, SIDE_READY, SIDE_PLAYING, run->started_ns + READY_LIMIT_NS);
        run->is_held = run->is_held && shared->allowed < SIDE_PLAYING;
        if (!run->all_are_in) {
            run->failed =
                node_group_has_waited_in_vain(&run->node_group, swarm->now_ns, &run->error);
        } else if (is_first(swarm) && run->playing_since_ns > 0 && play_is_over(swarm)) {
            shared->stop = true;
        }
    }
    run_end_play(run, swarm->now_ns);
}

/* Nobody takes a view until all are quiet, and nobody leaves until all have their views. */
static bool settle(struct swarm *swarm)
{
    struct run *run = &swarm->run;
    struct swarm_shared *shared = swarm->processes.shared;
    uint64_t began_ns = swarm->now_ns;
    node_group_settle(&run->node_group, swarm->now_ns);
    bool impatient = false;
    for (bool quiet = false; !impatient && shared->allowed < SIDE_VIEWED &&
                             pause_at(swarm, quiet ? SIDE_QUIET : SIDE_SETTLING);) {
        if (is_first(swarm)) {
            barrier_add_those_ending(channel_of(swarm), swarm->now_ns);
        }
        quiet = node_group_has_settled(&run->node_group, swarm->now_ns);
        if (is_first(swarm) && swarm->now_ns < began_ns + STANDINGS_LIMIT_NS) {
            quiet = quiet && match_keeper_is_agreed(&run->side->matches.keeper, swarm->now_ns);
        }
        if (quiet) {
            allow_after(swarm, SIDE_QUIET, SIDE_VIEWED, began_ns + SETTLE_LIMIT_NS);
        }
        impatient = run_stop_requests(&swarm->run) > 1 && swarm->now_ns >= began_ns + HURRIED_NS;
    }
    if (impatient && is_first(swarm)) { /* the other processes do not hear Ctrl-C */
        shared->allowed = SIDE_GONE;
    }
    run->result->settled = !impatient && run->playing_since_ns > 0;
    run_take_views(run);
    bool hears_all =
        !is_first(swarm) || barrier_count_members(channel_of(swarm)) + 1 >= swarm->options.hosts;
    uint64_t viewed_ns = swarm->now_ns;
    while (pause_at(swarm, SIDE_VIEWED) && !impatient && shared->allowed < SIDE_GONE) {
        if (hears_all || swarm->now_ns >= viewed_ns + LINGER_NS) {
            allow_after(swarm, SIDE_VIEWED, SIDE_GONE, viewed_ns + LEAVE_LIMIT_NS);
        }
    }
    return !impatient && !shared->failed;
}

/* Datagrams that a queue holds may come after the report that counts them. */
static void await_stragglers(struct swarm *swarm, uint64_t until_ns)
{
    for (bool may_come = true;
         may_come && clock_now_ns() < until_ns && run_stop_requests(&swarm->run) < 2;) {
        run_wait(&swarm->run, POLL_NS / 2);
        may_come = network_test_awaits_stragglers(&swarm->run.side->test, clock_now_ns());
    }
}

/* Nobody leaves while it lacks a row, nor for a while after that if another host does. */
static void exchange_rows(struct swarm *swarm)
{
    struct network_test *test = &swarm->run.side->test;
    struct side_channel *channel = channel_of(swarm);
    uint64_t now_ns = clock_now_ns();
    uint64_t until_ns =
        now_ns + LEAVE_LIMIT_NS + ROW_ROUNDS * row_exchange_interval_ns(&test->rows);
    network_test_conclude(test, now_ns);
    while ((!network_test_has_all_rows(test) || network_test_is_asked_for_rows(test, now_ns)) &&
           now_ns < until_ns && run_stop_requests(&swarm->run) < 2) {
        run_wait(&swarm->run, POLL_NS / 5);
        now_ns = clock_now_ns();
    }
    if (channel->speaker_count > 1 || channel->status.hosts > 1) {
        side_channel_hurry(channel, LAST_REPORTS, now_ns);
        run_wait(&swarm->run,
                 MIN(LAST_REPORTS * side_channel_interval_ns(channel, true), LINGER_NS));
    }
}

/* The socket stays open until every host's last count is in, so that losses come out exact. */
static void exchange_last_counts(struct swarm *swarm)
{
    struct side_channel *channel = channel_of(swarm);
    uint64_t until_ns = clock_now_ns() + LEAVE_LIMIT_NS;
    while (swarm_processes_stage(&swarm->processes) < SIDE_GONE && clock_now_ns() < until_ns) {
        run_wait(&swarm->run, POLL_NS / 5);
    }
    side_driver_announce_stage(swarm->run.side, SIDE_GONE);
    do {
        run_wait(&swarm->run, POLL_NS / 5);
    } while (barrier_find_behind(channel, SIDE_GONE, clock_now_ns()) != NULL &&
             clock_now_ns() < until_ns && run_stop_requests(&swarm->run) < 2);
    await_stragglers(swarm, until_ns);
    exchange_rows(swarm);
}

void swarm_run_stages(struct swarm *swarm)
{
    play(swarm);
    if (swarm->is_abandoned) {
        return;
    }
    bool is_orderly = settle(swarm);
    node_group_leave(&swarm->run.node_group);
    swarm->processes.shared->members[swarm->processes.rank].stage = SIDE_GONE;
    /* Writing out a result is heavy work, which would make the ticks of those still leaving late.
     */
    for (uint64_t until_ns = clock_now_ns() + LINGER_NS;
         !is_first(swarm) && is_orderly && swarm_processes_stage(&swarm->processes) < SIDE_GONE &&
         clock_now_ns() < until_ns;) {
        clock_sleep(POLL_NS);
    }
    if (is_first(swarm) && is_orderly) {
        exchange_last_counts(swarm);
    }
}

/* Runs a ramp's steps, in time with the other members. */
#include "control/ramp/ramp.h"

#include "control/ramp/step_summary.h"

#include <math.h>

#define ENTRY_NS (500 * NS_PER_MS) /* in which robots are still entering */
#define WARM_UP_NS (2 * NS_PER_S)  /* of ordinary play, which shows what one robot sends */
#define REST_NS (600 * NS_PER_MS)  /* after it, since ordinary play may have filled a queue */
#define DRAIN_NS (400 * NS_PER_MS)
#define DRAIN_MAX_NS (3 * NS_PER_S)
#define MEMBER_LIMIT_NS (12 * NS_PER_S)
#define RAMP_LIMIT_NS (95 * NS_PER_S)
#define PLAY_HEADROOM                                                                              \
    1.5 /* robots play in a step of at least so many times their usual traffic                     \
         */

enum {
    ENDING_ANYWAY_MS = 1000
};

/* What it takes to keep the deadlines of so many robots' heartbeats. */
static uint32_t least_rate(const struct side_channel *channel, uint32_t robots)
{
    return (uint32_t)ceil(channel->config.protocol->least_updates_per_s * robots);
}

void ramp_init(struct ramp *ramp, struct region *region, struct side_channel *channel,
               struct delay_meter *delays, struct ramp_config config, uint64_t now_ns)
{
    *ramp = (struct ramp){.channel = channel,
                          .frame_bytes = config.frame_bytes,
                          .deadline_ns = now_ns + RAMP_LIMIT_NS,
                          .most_robots = channel->status.robots,
                          .phase_since_ns = now_ns};
    step_judge_init(&ramp->judge, region, channel, delays, config.limits);
    uint32_t fewest_robots = channel->status.robots;
    bool has_members = false;
    EACH_MEMBER(member, channel) {
        has_members = true;
        ramp->most_robots = MAX(ramp->most_robots, member->status.robots);
        fewest_robots = MIN(fewest_robots, member->status.robots);
        if (!member->detail.is_present) {
            ramp->older_host = MAX(ramp->older_host, member->address);
        }
    }
    rate_search_init(&ramp->search, ramp->most_robots, MAX(least_rate(channel, fewest_robots), 1),
                     ramp->older_host == 0);
    ramp->is_done = channel->status.hosts > 1 && !has_members; /* loopback is not what was asked */
}

/* Every path gets the same load. In 0.2 every robot does, so a host with few sends little. */
static uint32_t own_rate(const struct ramp *ramp)
{
    uint32_t robots = ramp->channel->status.robots;
    return ramp->older_host != 0
               ? (uint32_t)ratio((double)ramp->search.rate * robots, ramp->most_robots)
               : MAX(ramp->search.rate, least_rate(ramp->channel, robots));
}

static void enter(struct ramp *ramp, uint8_t step, enum step_phase phase, uint64_t now_ns)
{
    struct side_status status = ramp->channel->status;
    status.step = step;
    status.step_phase = (uint8_t)phase;
    side_channel_announce(ramp->channel, status, now_ns);
    ramp->phase_since_ns = now_ns;
    ramp->all_draining_ns = 0;
}

/* Negative if the member is before this phase of our step, and positive if it is beyond it. */
static int lead_of(const struct ramp *ramp, const struct speaker *member, enum step_phase phase)
{
    return (member->status.step - ramp->channel->status.step) * STEP_PHASES +
           member->status.step_phase - (int)phase;
}

static const struct speaker *find_before(const struct ramp *ramp, enum step_phase phase)
{
    EACH_MEMBER(member, ramp->channel) {
        if (lead_of(ramp, member, phase) < 0) {
            return member;
        }
    }
    return NULL;
}

static bool all_are_loading(const struct ramp *ramp)
{
    EACH_MEMBER(member, ramp->channel) {
        if (lead_of(ramp, member, STEP_LOADING) != 0) {
            return false;
        }
    }
    return true;
}

static void give_up(struct ramp *ramp, struct ramp_surrender surrender, uint64_t now_ns)
{
    struct capacity *capacity = &ramp->capacity;
    surrender.is_present = true;
    surrender.steps = (uint8_t)MIN(surrender.steps, capacity->step_count);
    *capacity = capacity_of_steps(capacity->steps, surrender.steps, ramp->usual_per_robot);
    capacity->failure = surrender.failure;
    capacity->failed_host = surrender.host;
    ramp->is_done = true;
    ramp->channel->status.verdict.surrender = surrender;
    side_channel_hurry(ramp->channel, 1, now_ns);
}

static void fail(struct ramp *ramp, enum ramp_failure failure, ip_address host, uint64_t now_ns)
{
    give_up(ramp, (struct ramp_surrender){true, RAMP_STEPS_MAX, (uint8_t)failure, host}, now_ns);
}

/* Of several reasons, every host keeps the same one: the earliest, and then the most telling. */
static bool outranks(const struct ramp_surrender *a, const struct ramp_surrender *b)
{
    return !b->is_present || (a->steps != b->steps       ? a->steps < b->steps
                              : a->failure != b->failure ? a->failure > b->failure
                                                         : a->host > b->host);
}

static void blame_path_to(struct ramp *ramp, const struct speaker *member)
{
    ramp->capacity.failure = RAMP_FAILURE_DEAD_PATH;
    ramp->capacity.limit = (struct ramp_step){.loss = 1,
                                              .bottleneck = BOTTLENECK_NETWORK,
                                              .at_host = member->address,
                                              .from_host = ramp->channel->paths.own_address};
}

/* A member that takes us for silent, while we hear it, is at the far end of a dead path. */
static void follow_surrenders(struct ramp *ramp, uint64_t now_ns)
{
    ip_address own_address = ramp->channel->paths.own_address;
    EACH_MEMBER(member, ramp->channel) {
        struct ramp_surrender theirs = member->status.verdict.surrender;
        const struct ramp_surrender *ours = &ramp->channel->status.verdict.surrender;
        theirs.steps = (uint8_t)MIN(theirs.steps, ramp->capacity.step_count);
        if (!theirs.is_present || !outranks(&theirs, ours)) {
            continue;
        }
        give_up(ramp, theirs, now_ns);
        if (theirs.failure == RAMP_FAILURE_SILENT_HOST && theirs.host == own_address &&
            member->address != own_address && ramp->channel->status.stage <= SIDE_PLAYING) {
            blame_path_to(ramp, member);
        }
    }
}

/* Our load may drown a member's reports, so its silence counts only from when that has stopped. */
static const struct speaker *find_lost_member(const struct ramp *ramp, uint64_t now_ns)
{
    const struct side_channel *channel = ramp->channel;
    EACH_MEMBER(member, channel) {
        uint64_t silence_ns = elapsed(MAX(member->known_ns, ramp->loaded_until_ns), now_ns);
        if (silence_ns > side_channel_patience_ns(channel) ||
            (member->status.stage > SIDE_PLAYING && lead_of(ramp, member, STEP_JUDGED) < 0)) {
            return member;
        }
    }
    bool has_waited = now_ns - ramp->phase_since_ns > MEMBER_LIMIT_NS;
    return has_waited ? find_before(ramp, channel->status.step_phase) : NULL;
}

static void give_up_if_stuck(struct ramp *ramp, uint64_t now_ns)
{
    const struct side_status *status = &ramp->channel->status;
    const struct speaker *lost = find_lost_member(ramp, now_ns);
    bool has_ended = status->stage > SIDE_PLAYING;
    if (now_ns >= ramp->deadline_ns ||
        ((has_ended || lost != NULL) && status->remaining_ms <= ENDING_ANYWAY_MS)) {
        fail(ramp, RAMP_FAILURE_OUT_OF_TIME, 0, now_ns);
    } else if (has_ended) {
        fail(ramp, RAMP_FAILURE_NONE, 0, now_ns);
    } else if (lost != NULL) {
        fail(ramp, RAMP_FAILURE_SILENT_HOST, lost->address, now_ns);
        if (!lost->is_believed) { /* it has never heard us */
            blame_path_to(ramp, lost);
        }
    }
}

static void begin_step(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    enter(ramp, ramp->channel->status.step + 1, STEP_LOADING, now_ns);
    step_judge_begin(&ramp->judge, reading, now_ns);
}

/* Notes the step, and ends the ramp or begins the next one. */
static void conclude_step(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    struct capacity *capacity = &ramp->capacity;
    struct ramp_step step = step_summarize(ramp->channel);
    ramp->usual_per_robot = step_usual_per_robot(ramp->channel);
    capacity->steps[capacity->step_count] = step;
    *capacity = capacity_of_steps(capacity->steps, capacity->step_count + 1, ramp->usual_per_robot);
    if (step.bottleneck == BOTTLENECK_NETWORK && step.loss >= 1) {
        capacity->failure = RAMP_FAILURE_DEAD_PATH;
        ramp->is_done = true;
    } else if (!rate_search_next(&ramp->search, &step)) {
        capacity->is_complete = ramp->is_done = true;
    } else if (capacity->step_count == RAMP_STEPS_MAX) {
        fail(ramp, RAMP_FAILURE_OUT_OF_TIME, 0, now_ns);
    } else if (ramp->channel->status.stage <= SIDE_PLAYING) {
        begin_step(ramp, reading, now_ns);
    }
    if (capacity->is_complete && ramp->search.failed == 0) { /* any second try held */
        capacity->limit = (struct ramp_step){0};
    }
    if (capacity->is_complete && ramp->search.held == 0) {
        capacity->failure =
            ramp->older_host != 0 ? RAMP_FAILURE_OLDER_HOST : RAMP_FAILURE_LEAST_LOAD;
        capacity->failed_host = ramp->older_host;
        capacity->robots_that_fit =
            ramp->search.has_met_rate_limit
                ? (uint64_t)ratio((double)step.delivered_per_s,
                                  ramp->channel->config.protocol->least_updates_per_s)
                : 0;
    }
}

static void warm_up(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    uint64_t waited_ns = now_ns - ramp->phase_since_ns;
    uint64_t tried = reading->of[TOTAL_SENT] + reading->of[TOTAL_DROPPED_SEND];
    if (waited_ns < ENTRY_NS) {
        ramp->tried_before = tried;
    } else if (waited_ns >= WARM_UP_NS && !ramp->rests_robots) {
        ramp->usual_per_s =
            ratio((double)(tried - ramp->tried_before), to_seconds(waited_ns - ENTRY_NS));
        ramp->rests_robots = true;
    }
    if (waited_ns >= WARM_UP_NS + (ramp->older_host != 0 ? 0 : REST_NS)) {
        begin_step(ramp, reading, now_ns);
    }
}

static void load(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    uint64_t length_ns = rate_search_step_ns(&ramp->search);
    uint64_t waited_ns = now_ns - ramp->phase_since_ns;
    bool is_steady =
        all_are_loading(ramp) && waited_ns > length_ns / 8 && waited_ns < length_ns * 7 / 8;
    step_judge_watch(&ramp->judge, reading, is_steady, now_ns);
    ramp->loaded_until_ns = now_ns;
    if (waited_ns >= length_ns) {
        enter(ramp, ramp->channel->status.step, STEP_DRAINING, now_ns);
    }
}

/* A member's word that it has stopped comes through the same queues as its load. */
static void drain(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    if (ramp->all_draining_ns == 0) {
        ramp->all_draining_ns = find_before(ramp, STEP_DRAINING) == NULL ? now_ns : 0;
        return;
    }
    uint64_t waited_ns = now_ns - ramp->all_draining_ns;
    uint64_t least_ns = MAX(DRAIN_NS, 3 * side_channel_interval_ns(ramp->channel, true));
    bool is_catching_up = reading->of[TOTAL_OVERDUE] != ramp->overdue;
    ramp->overdue = reading->of[TOTAL_OVERDUE];
    ramp->complete_readings = waited_ns < least_ns / 2 || is_catching_up
                                  ? 0
                                  : ramp->complete_readings + reading->is_complete;
    bool has_drained =
        reading->is_complete && ramp->complete_readings > 2 && !step_judge_sees_queue(&ramp->judge);
    if (waited_ns >= least_ns + (has_drained ? 0 : DRAIN_MAX_NS)) {
        struct step_verdict *verdict = &ramp->channel->status.verdict;
        *verdict = step_judge_decide(&ramp->judge, reading, own_rate(ramp));
        verdict->frame_bytes = ramp->frame_bytes;
        verdict->usual_per_ks = (uint32_t)fmin(ramp->usual_per_s * 1000, UINT32_MAX);
        enter(ramp, ramp->channel->status.step, STEP_JUDGED, now_ns);
    }
}

static void run_phase(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    const struct side_status *status = &ramp->channel->status;
    step_judge_take_round_trips(&ramp->judge);
    if (status->step_phase == STEP_JUDGED) {
        if (find_before(ramp, STEP_JUDGED) == NULL) {
            conclude_step(ramp, reading, now_ns);
        }
    } else if (status->stage > SIDE_PLAYING) {
        return;
    } else if (status->step == 0) {
        warm_up(ramp, reading, now_ns);
    } else if (status->step_phase == STEP_LOADING) {
        load(ramp, reading, now_ns);
    } else {
        drain(ramp, reading, now_ns);
    }
}

uint32_t ramp_advance(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    const struct side_status *status = &ramp->channel->status;
    if (!ramp->is_done) {
        run_phase(ramp, reading, now_ns);
    }
    follow_surrenders(ramp, now_ns);
    if (!ramp->is_done) {
        give_up_if_stuck(ramp, now_ns);
    }
    if (ramp->is_done || (status->step == 0 && !ramp->rests_robots)) {
        ramp->rests_robots = false;
        return 0;
    }
    /* Between steps the heartbeats are paced too. Left alone, all would fall due together. */
    bool is_loading = status->step > 0 && status->step_phase == STEP_LOADING;
    uint32_t rate = is_loading ? own_rate(ramp) : least_rate(ramp->channel, status->robots);
    ramp->rests_robots = !is_loading || rate < PLAY_HEADROOM * ramp->usual_per_s;
    return rate;
}

/* Runs a ramp's steps, and searches over their rates. */
#include "control/ramp/ramp.h"

#include <math.h>

#define WARM_UP_NS (2 * NS_PER_S) /* of ordinary play, which also shows what one robot sends */
#define DOUBLING_LOAD_NS (1500 * NS_PER_MS)
#define NARROWING_LOAD_NS (4 * NS_PER_S) /* so long that a queue cannot hide much */
#define DRAIN_NS (400 * NS_PER_MS)
#define DRAIN_MAX_NS (3 * NS_PER_S)
#define MEMBER_LIMIT_NS (12 * NS_PER_S)
#define RAMP_LIMIT_NS (95 * NS_PER_S)
#define NARROW_ENOUGH 0.04

enum {
    FIRST_RATE_MIN = 250,
    FIRST_RATE_PER_ROBOT = 10, /* a little above what they send anyway */
};

void ramp_init(struct ramp *ramp, struct region *region, struct side_channel *channel,
               struct delay_meter *delays, struct path_limits limits, uint64_t now_ns)
{
    *ramp = (struct ramp){.channel = channel,
                          .delays = delays,
                          .deadline_ns = now_ns + RAMP_LIMIT_NS,
                          .phase_since_ns = now_ns};
    step_judge_init(&ramp->judge, region, channel, limits);
    ramp->most_robots = channel->status.robots;
    EACH_SPEAKER(speaker, channel) {
        ramp->most_robots = MAX(ramp->most_robots, speaker->is_member ? speaker->status.robots : 0);
    }
    ramp->rate = MAX(FIRST_RATE_MIN, FIRST_RATE_PER_ROBOT * ramp->most_robots);
}

/* Every robot anywhere sends at one rate. */
static uint32_t own_rate(const struct ramp *ramp)
{
    return (uint32_t)ratio((double)ramp->rate * ramp->channel->status.robots, ramp->most_robots);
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

static int progress_of(uint8_t step, enum step_phase phase)
{
    return step * STEP_PHASES + (int)phase;
}

/* How many members are before, and how many are beyond, this phase of our step. */
static void compare_members(const struct ramp *ramp, enum step_phase phase, uint32_t *before,
                            uint32_t *beyond)
{
    int mark = progress_of(ramp->channel->status.step, phase);
    *before = *beyond = 0;
    EACH_SPEAKER(speaker, ramp->channel) {
        int progress = progress_of(speaker->status.step, speaker->status.step_phase);
        *before += speaker->is_member && progress < mark;
        *beyond += speaker->is_member && progress > mark;
    }
}

static bool all_have_reached(const struct ramp *ramp, enum step_phase phase)
{
    uint32_t before;
    uint32_t beyond;
    compare_members(ramp, phase, &before, &beyond);
    return before == 0;
}

/* What the other hosts sent; or all of it, where there are no others. */
static uint64_t offered_to(const struct ramp *ramp, ip_address address)
{
    const struct side_channel *channel = ramp->channel;
    uint64_t all = channel->status.verdict.sent_per_s;
    uint64_t own = channel->paths.own_address == address ? all : 0;
    bool has_others = channel->paths.own_address != address;
    EACH_SPEAKER(speaker, channel) {
        uint64_t sent = speaker->is_member ? speaker->status.verdict.sent_per_s : 0;
        all += sent;
        own += speaker->address == address ? sent : 0;
        has_others = has_others || (speaker->is_member && speaker->address != address);
    }
    return has_others ? all - own : all;
}

static void add_verdict(const struct ramp *ramp, ip_address address,
                        const struct step_verdict *verdict, struct ramp_step *step, double *share)
{
    uint64_t offered = offered_to(ramp, address);
    double loss = verdict->loss_ppm / 1e6;
    if (verdict->bottleneck > step->bottleneck ||
        (verdict->bottleneck == step->bottleneck && loss > step->loss)) {
        step->bottleneck = verdict->bottleneck;
        step->at_host = address;
        step->from_host = verdict->from;
    }
    step->offered_per_s = MAX(step->offered_per_s, offered);
    step->loss = fmax(step->loss, loss);
    step->round_trip_ns = MAX(step->round_trip_ns, verdict->round_trip_us * NS_PER_US);
    *share = offered > 0 ? fmin(*share, verdict->received_per_s / (double)offered) : *share;
}

static struct ramp_step combine_verdicts(const struct ramp *ramp)
{
    const struct side_channel *channel = ramp->channel;
    struct ramp_step step = {0};
    double share = 1;
    add_verdict(ramp, channel->paths.own_address, &channel->status.verdict, &step, &share);
    EACH_SPEAKER(speaker, channel) {
        if (speaker->is_member) {
            add_verdict(ramp, speaker->address, &speaker->status.verdict, &step, &share);
        }
    }
    step.delivered_per_s = (uint64_t)(share * (double)step.offered_per_s);
    return step;
}

/* Notes the step, and chooses the next rate. False if the search is over. */
static bool conclude_step(struct ramp *ramp)
{
    struct capacity *capacity = &ramp->capacity;
    struct ramp_step step = combine_verdicts(ramp);
    capacity->steps[capacity->step_count++] = step;
    if (step.bottleneck == BOTTLENECK_NONE) {
        ramp->held = ramp->rate;
        capacity->packets_per_s = step.delivered_per_s;
        capacity->robots = (uint64_t)ratio((double)step.delivered_per_s, ramp->usual_per_robot);
    } else {
        ramp->failed = ramp->rate;
        capacity->limit = step;
    }
    if (ramp->failed == 0) {
        ramp->rate = MIN(2 * ramp->rate, RAMP_CEILING_PER_S);
        return ramp->held < RAMP_CEILING_PER_S;
    }
    ramp->rate = (ramp->held + ramp->failed) / 2;
    return ramp->held > 0 && ramp->failed - ramp->held > NARROW_ENOUGH * ramp->failed;
}

static void begin_step(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    enter(ramp, ramp->channel->status.step + 1, STEP_LOADING, now_ns);
    step_judge_begin(&ramp->judge, reading, now_ns);
}

static void warm_up(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    uint64_t waited_ns = now_ns - ramp->phase_since_ns;
    if (waited_ns < WARM_UP_NS / 4) { /* robots are still entering */
        ramp->sent_before = reading->of[TOTAL_SENT];
    } else if (waited_ns >= WARM_UP_NS) {
        ramp->usual_per_robot =
            ratio((double)(reading->of[TOTAL_SENT] - ramp->sent_before),
                  to_seconds(waited_ns - WARM_UP_NS / 4) * ramp->channel->status.robots);
        begin_step(ramp, reading, now_ns);
    }
}

static void load(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    uint32_t before;
    uint32_t beyond;
    uint64_t length_ns = ramp->failed == 0 ? DOUBLING_LOAD_NS : NARROWING_LOAD_NS;
    uint64_t waited_ns = now_ns - ramp->phase_since_ns;
    compare_members(ramp, STEP_LOADING, &before, &beyond);
    step_judge_watch(
        &ramp->judge, reading,
        before + beyond == 0 && waited_ns > length_ns / 8 && waited_ns < length_ns * 7 / 8, now_ns);
    if (waited_ns >= length_ns) {
        enter(ramp, ramp->channel->status.step, STEP_DRAINING, now_ns);
    }
}

/* A member's word that it has stopped comes through the same queues as its load. */
static void drain(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    if (ramp->all_draining_ns == 0) {
        ramp->all_draining_ns = all_have_reached(ramp, STEP_DRAINING) ? now_ns : 0;
        return;
    }
    uint64_t waited_ns = now_ns - ramp->all_draining_ns;
    uint64_t least_ns = MAX(DRAIN_NS, 3 * side_channel_interval_ns(ramp->channel, true));
    ramp->complete_readings =
        waited_ns < least_ns / 2 ? 0 : ramp->complete_readings + reading->is_complete;
    if (waited_ns >= least_ns + DRAIN_MAX_NS ||
        (waited_ns >= least_ns && reading->is_complete && ramp->complete_readings > 2)) {
        ramp->channel->status.verdict = step_judge_decide(&ramp->judge, reading, own_rate(ramp));
        enter(ramp, ramp->channel->status.step, STEP_JUDGED, now_ns);
    }
}

uint32_t ramp_advance(struct ramp *ramp, const struct traffic_reading *reading, uint64_t now_ns)
{
    const struct side_status *status = &ramp->channel->status;
    ramp->is_done = ramp->is_done || now_ns >= ramp->deadline_ns ||
                    now_ns - ramp->phase_since_ns > MEMBER_LIMIT_NS;
    if (ramp->is_done) {
        return 0;
    }
    if (status->step == 0) {
        warm_up(ramp, reading, now_ns);
    } else if (status->step_phase == STEP_LOADING) {
        load(ramp, reading, now_ns);
    } else if (status->step_phase == STEP_DRAINING) {
        drain(ramp, reading, now_ns);
    } else if (all_have_reached(ramp, STEP_JUDGED)) {
        ramp->capacity.is_complete = !conclude_step(ramp);
        ramp->is_done = ramp->capacity.is_complete || status->step == RAMP_STEPS_MAX;
        if (!ramp->is_done) {
            begin_step(ramp, reading, now_ns);
        }
    }
    return status->step > 0 && status->step_phase == STEP_LOADING ? own_rate(ramp) : 0;
}

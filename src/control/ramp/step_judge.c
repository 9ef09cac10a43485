/*
 * Judges one step of a ramp. A step is judged on the paths from the members. Alone, a host has only
 * its path to itself.
 */
#include "control/ramp/step_judge.h"

#include "control/ramp/step_latency.h"

#include <math.h>

#define RATE_KEPT 0.95   /* a sender that reaches this share of its rate has kept up */
#define DATAGRAMS_OWED 2 /* as has one that is short by so few, however slow its rate */
#define QUEUE_NS (20 * NS_PER_MS)
#define STEADY_MIN_NS (200 * NS_PER_MS)

struct judged_path {
    bool is_judged;
    uint64_t received;
    uint64_t missing;
    uint64_t dropped_ring;

    struct step_latency latency;
    uint64_t round_trip_count; /* the path's, at the last reading */
    uint64_t latest_ns;
    uint64_t fastest_ns; /* in any step; or zero */
};

void step_judge_init(struct step_judge *judge, struct region *region, struct side_channel *channel,
                     struct delay_meter *delays, struct path_limits limits)
{
    *judge = (struct step_judge){
        .channel = channel,
        .delays = delays,
        .limits = limits,
        .paths = REGION_ARRAY(region, struct judged_path, channel->paths.capacity)};
}

static struct judged_path *start_of(const struct step_judge *judge, const struct path *path)
{
    return &judge->paths[path - judge->channel->paths.paths];
}

static struct step_counts count(const struct step_judge *judge,
                                const struct traffic_reading *reading, uint64_t now_ns)
{
    struct step_counts counts = {.at_ns = now_ns, .dropped_socket = reading->dropped_socket};
    for (int kind = 0; kind < TOTAL_COUNTS; kind++) {
        counts.of[kind] = reading->of[kind];
    }
    EACH_PATH(path, &judge->channel->paths) {
        counts.received += start_of(judge, path)->is_judged ? path->seen.of[HOST_RECEIVED] : 0;
    }
    return counts;
}

static bool include(struct step_judge *judge, ip_address address)
{
    struct path_table *table = &judge->channel->paths;
    struct path *path = path_table_from(table, address);
    if (path != NULL) {
        *start_of(judge, path) =
            (struct judged_path){.is_judged = true,
                                 .received = path->seen.of[HOST_RECEIVED],
                                 .missing = path_missing(path, table->kind),
                                 .dropped_ring = path->seen.of[HOST_DROPPED_RING],
                                 .round_trip_count = path->round_trips.count,
                                 .fastest_ns = start_of(judge, path)->fastest_ns};
        path->slowest_lately_ns = 0;
    }
    return path != NULL;
}

void step_judge_begin(struct step_judge *judge, const struct traffic_reading *reading,
                      uint64_t now_ns)
{
    ip_address own_address = judge->channel->paths.own_address;
    bool has_others = false;
    EACH_SPEAKER(speaker, judge->channel) {
        if (speaker->is_member && speaker->address != own_address) {
            has_others = include(judge, speaker->address) || has_others;
        }
    }
    if (!has_others) {
        include(judge, own_address);
    }
    judge->at_start = judge->at_end = judge->own_end = count(judge, reading, now_ns);
    judge->all_loading = (struct step_counts){0};
    if (judge->delays != NULL) {
        delay_meter_begin_window(judge->delays, now_ns);
    }
}

void step_judge_take_round_trips(struct step_judge *judge)
{
    EACH_PATH(path, &judge->channel->paths) {
        struct judged_path *judged = start_of(judge, path);
        uint64_t count = path->round_trips.count - judged->round_trip_count;
        if (count > 0 && path->slowest_lately_ns > 0) {
            judged->latest_ns = path->slowest_lately_ns;
            judged->fastest_ns =
                MIN(judged->fastest_ns > 0 ? judged->fastest_ns : NEVER, judged->latest_ns);
            step_latency_add(&judged->latency, (uint32_t)count, judged->latest_ns);
        }
        judged->round_trip_count = path->round_trips.count;
        path->slowest_lately_ns = 0;
    }
}

bool step_judge_sees_queue(const struct step_judge *judge)
{
    EACH_PATH(path, &judge->channel->paths) {
        const struct judged_path *judged = start_of(judge, path);
        if (judged->is_judged && judged->latest_ns > 2 * judged->fastest_ns + QUEUE_NS) {
            return true;
        }
    }
    return false;
}

void step_judge_watch(struct step_judge *judge, const struct traffic_reading *reading,
                      bool all_are_loading, uint64_t now_ns)
{
    judge->own_end = count(judge, reading, now_ns);
    if (all_are_loading) {
        judge->at_end = judge->own_end;
        judge->all_loading = judge->all_loading.at_ns != 0 ? judge->all_loading : judge->own_end;
    }
}

static uint32_t per_second(uint64_t count, const struct step_counts *from,
                           const struct step_counts *to)
{
    return (uint32_t)fmin(ratio((double)count, to_seconds(to->at_ns - from->at_ns)), UINT32_MAX);
}

static bool loses_too_much(const struct step_judge *judge, double loss)
{
    return judge->limits.has_loss && loss > judge->limits.loss;
}

/* What our own socket and ring dropped is as lost as the rest, but it is not the network's doing.
 */
static void judge_paths(const struct step_judge *judge, const struct traffic_reading *reading,
                        struct step_verdict *verdict)
{
    const struct path_table *table = &judge->channel->paths;
    double all_lost = 0;
    double dropped_here = 0;
    double worst_loss = 0;
    uint32_t largest_batch = 1;
    EACH_PATH(path, table) {
        const struct judged_path *start = start_of(judge, path);
        if (!start->is_judged) {
            continue;
        }
        double missing = (double)saturating_sub(path_missing(path, table->kind), start->missing);
        double ring = (double)(path->seen.of[HOST_DROPPED_RING] - start->dropped_ring);
        double received = (double)(path->seen.of[HOST_RECEIVED] - start->received);
        double loss = received > 0 ? (missing + ring) / (received + missing) : 1;
        verdict->from = loss >= worst_loss ? path->seen.address : verdict->from;
        worst_loss = fmax(worst_loss, loss);
        all_lost += missing + ring;
        dropped_here += ring;
        largest_batch = MAX(largest_batch, path->seen.largest_batch);
    }
    dropped_here +=
        (double)(reading->dropped_socket - judge->at_start.dropped_socket) * largest_batch;
    verdict->loss_ppm = (uint32_t)(fmin(worst_loss, 1) * 1e6);
    if (loses_too_much(judge, worst_loss) || worst_loss >= 1) {
        bool is_ours = dropped_here > 0 && 2 * dropped_here >= all_lost;
        verdict->bottleneck = is_ours ? BOTTLENECK_RECEIVER : BOTTLENECK_NETWORK;
    }
}

/* A path with no round trip at all breaks a limit on them. */
static void judge_latency(const struct step_judge *judge, struct step_verdict *verdict)
{
    struct step_percentile worst = {0};
    uint64_t slowest_ns = 0;
    ip_address slowest_from = 0;
    ip_address unknown_from = 0;
    bool knows_all = true;
    EACH_PATH(path, &judge->channel->paths) {
        const struct judged_path *judged = start_of(judge, path);
        if (!judged->is_judged) {
            continue;
        }
        struct delay_figures load =
            judge->delays != NULL ? delay_meter_describe_window(judge->delays, path->seen.address)
                                  : (struct delay_figures){0};
        struct step_percentile p99 = step_latency_p99(&judged->latency, &load);
        slowest_ns = MAX(slowest_ns, step_latency_slowest_ns(&judged->latency, &load));
        if (p99.samples == 0) {
            knows_all = false;
            unknown_from = path->seen.address;
        } else if (p99.round_trip_ns >= worst.round_trip_ns) {
            worst = p99;
            slowest_from = path->seen.address;
        }
    }
    verdict->round_trip_us = (uint32_t)MIN(slowest_ns / NS_PER_US, UINT32_MAX);
    verdict->p99_us = (uint32_t)MIN(worst.round_trip_ns / NS_PER_US, UINT32_MAX);
    verdict->round_trip_samples = worst.samples;
    uint64_t limit_ns = judge->limits.round_trip_ns;
    if (verdict->bottleneck == BOTTLENECK_NONE && limit_ns > 0 &&
        (!knows_all || worst.round_trip_ns > limit_ns)) {
        verdict->bottleneck = BOTTLENECK_NETWORK;
        verdict->from = knows_all ? slowest_from : unknown_from;
    }
}

/* While all were loading; or, if we never heard that they were, over the whole of our own load. */
static uint32_t rate_of_arrival(const struct step_judge *judge)
{
    bool was_steady = judge->at_end.at_ns > judge->all_loading.at_ns + STEADY_MIN_NS &&
                      judge->all_loading.at_ns != 0;
    const struct step_counts *from = was_steady ? &judge->all_loading : &judge->at_start;
    const struct step_counts *to = was_steady ? &judge->at_end : &judge->own_end;
    return per_second(to->received - from->received, from, to);
}

struct step_verdict step_judge_decide(const struct step_judge *judge,
                                      const struct traffic_reading *reading, uint32_t rate)
{
    const struct step_counts *start = &judge->at_start;
    uint64_t sent = judge->own_end.of[TOTAL_SENT] - start->of[TOTAL_SENT];
    uint64_t dropped = reading->of[TOTAL_DROPPED_SEND] - start->of[TOTAL_DROPPED_SEND];
    struct step_verdict verdict = {.step = judge->channel->status.step,
                                   .sent_per_s = per_second(sent, start, &judge->own_end),
                                   .received_per_s = rate_of_arrival(judge)};
    judge_paths(judge, reading, &verdict);
    judge_latency(judge, &verdict);

    double own_loss = ratio((double)dropped, (double)(sent + dropped));
    bool is_slow =
        per_second(sent + dropped + DATAGRAMS_OWED, start, &judge->own_end) < RATE_KEPT * rate;
    bool is_behind = reading->of[TOTAL_SLOW_READS] > start->of[TOTAL_SLOW_READS];
    bool drops_most = loses_too_much(judge, own_loss) && own_loss * 1e6 >= verdict.loss_ppm;
    bool falls_short = is_slow || own_loss > 1 - RATE_KEPT;
    /* A stall holds up a few packets, and a queue that grows holds up most. */
    bool has_backlog = 2 * (reading->of[TOTAL_OVERDUE] - start->of[TOTAL_OVERDUE]) >
                       reading->of[TOTAL_TIMED] - start->of[TOTAL_TIMED];
    if (!reading->is_complete || (is_slow && is_behind) || /* it cannot even read what it gets */
        (has_backlog && verdict.bottleneck == BOTTLENECK_NONE)) {
        verdict.bottleneck = BOTTLENECK_RECEIVER;
    } else if (drops_most || (verdict.bottleneck == BOTTLENECK_NONE && falls_short)) {
        verdict.bottleneck = BOTTLENECK_SENDER;
    }
    verdict.loss_ppm = MAX(verdict.loss_ppm, (uint32_t)(own_loss * 1e6));
    return verdict;
}

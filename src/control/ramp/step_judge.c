/*
 * Judges one step of a ramp. A step is judged on the paths from the members. Alone, a host has only
 * its path to itself.
 */
#include "control/ramp/step_judge.h"

#include <math.h>

#define RATE_KEPT 0.95 /* a sender that reaches this share of its rate has kept up */

struct judged_path {
    bool is_judged;
    uint64_t received;
    uint64_t missing;
    uint64_t dropped_ring;
};

void step_judge_init(struct step_judge *judge, struct region *region, struct side_channel *channel,
                     struct path_limits limits)
{
    *judge = (struct step_judge){
        .channel = channel,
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
            (struct judged_path){true, path->seen.of[HOST_RECEIVED],
                                 path_missing(path, table->kind), path->seen.of[HOST_DROPPED_RING]};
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
    ip_address slowest_from = 0;
    bool has_every_round_trip = true;
    EACH_PATH(path, table) {
        const struct judged_path *start = start_of(judge, path);
        if (!start->is_judged) {
            continue;
        }
        double missing = (double)saturating_sub(path_missing(path, table->kind), start->missing);
        double ring = (double)(path->seen.of[HOST_DROPPED_RING] - start->dropped_ring);
        double received = (double)(path->seen.of[HOST_RECEIVED] - start->received);
        double loss = received + missing > 0 ? (missing + ring) / (received + missing) : 1;
        verdict->from = loss >= worst_loss ? path->seen.address : verdict->from;
        worst_loss = fmax(worst_loss, loss);
        all_lost += missing + ring;
        dropped_here += ring;
        largest_batch = MAX(largest_batch, path->seen.largest_batch);
        has_every_round_trip = has_every_round_trip && path->slowest_lately_ns > 0;
        if (path->slowest_lately_ns / NS_PER_US >= verdict->round_trip_us) {
            verdict->round_trip_us = (uint32_t)MIN(path->slowest_lately_ns / NS_PER_US, UINT32_MAX);
            slowest_from = path->seen.address;
        }
    }
    dropped_here +=
        (double)(reading->dropped_socket - judge->at_start.dropped_socket) * largest_batch;
    verdict->loss_ppm = (uint32_t)(fmin(worst_loss, 1) * 1e6);
    uint64_t limit_ns = judge->limits.round_trip_ns;
    if (loses_too_much(judge, worst_loss)) {
        bool is_ours = dropped_here > 0 && 2 * dropped_here >= all_lost;
        verdict->bottleneck = is_ours ? BOTTLENECK_RECEIVER : BOTTLENECK_NETWORK;
    } else if (limit_ns > 0 &&
               (!has_every_round_trip || verdict->round_trip_us * NS_PER_US > limit_ns)) {
        verdict->bottleneck = BOTTLENECK_NETWORK;
        verdict->from = slowest_from;
    }
}

struct step_verdict step_judge_decide(const struct step_judge *judge,
                                      const struct traffic_reading *reading, uint32_t rate)
{
    const struct step_counts *start = &judge->at_start;
    const struct step_counts *steady = judge->all_loading.at_ns != 0 ? &judge->all_loading : start;
    uint64_t sent = judge->own_end.of[TOTAL_SENT] - start->of[TOTAL_SENT];
    uint64_t dropped = reading->of[TOTAL_DROPPED_SEND] - start->of[TOTAL_DROPPED_SEND];
    struct step_verdict verdict = {
        .step = judge->channel->status.step,
        .sent_per_s = per_second(sent, start, &judge->own_end),
        .received_per_s =
            per_second(judge->at_end.received - steady->received, steady, &judge->at_end)};
    judge_paths(judge, reading, &verdict);

    double own_loss = ratio((double)dropped, (double)(sent + dropped));
    bool is_slow = per_second(sent + dropped, start, &judge->own_end) < RATE_KEPT * rate;
    bool is_behind = reading->of[TOTAL_SLOW_READS] > start->of[TOTAL_SLOW_READS];
    bool drops_most = loses_too_much(judge, own_loss) && own_loss * 1e6 >= verdict.loss_ppm;
    bool falls_short = is_slow || own_loss > 1 - RATE_KEPT;
    if (!reading->is_complete || (is_slow && is_behind)) { /* it cannot even read what it gets */
        verdict.bottleneck = BOTTLENECK_RECEIVER;
    } else if (drops_most || (verdict.bottleneck == BOTTLENECK_NONE && falls_short)) {
        verdict.bottleneck = BOTTLENECK_SENDER;
    }
    verdict.loss_ppm = MAX(verdict.loss_ppm, (uint32_t)(own_loss * 1e6));
    return verdict;
}

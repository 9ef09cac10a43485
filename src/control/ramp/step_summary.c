/* Combines the members' verdicts on a step. */
#include "control/ramp/step_summary.h"

#include "control/ramp/step_judge.h"

#include <math.h>

struct offer {
    uint64_t per_s;
    uint64_t bytes_per_s;
    bool lacks_size;
};

struct summary {
    struct ramp_step step;
    struct offer largest;
    uint32_t blamed_loss_ppm;
    double share; /* of what was offered to it, at the host that got the least */
};

static void add_offer(struct offer *offer, uint32_t per_s, uint16_t frame_bytes)
{
    offer->per_s += per_s;
    offer->bytes_per_s += (uint64_t)per_s * frame_bytes;
    offer->lacks_size = offer->lacks_size || frame_bytes == 0;
}

/* A host of 0.2 tells only what it pads to. */
static uint16_t frame_bytes_of(struct side_channel *channel, const struct speaker *member)
{
    if (member->status.verdict.frame_bytes > 0) {
        return member->status.verdict.frame_bytes;
    }
    const struct path *path = path_table_from(&channel->paths, member->address);
    bool is_like_ours = path != NULL && path->datagram_size == channel->config.datagram_size;
    return is_like_ours ? channel->status.verdict.frame_bytes : 0;
}

/* What the other hosts sent; or all of it, where there are no others. */
static struct offer offered_to(struct side_channel *channel, ip_address address)
{
    struct offer offers[2] = {0}; /* from elsewhere, and from that host */
    const struct step_verdict *own = &channel->status.verdict;
    bool has_others = channel->paths.own_address != address;
    add_offer(&offers[!has_others], own->sent_per_s, own->frame_bytes);
    EACH_MEMBER(member, channel) {
        add_offer(&offers[member->address == address], member->status.verdict.sent_per_s,
                  frame_bytes_of(channel, member));
        has_others = has_others || member->address != address;
    }
    return offers[!has_others];
}

static bool is_more_to_blame(const struct summary *summary, ip_address address,
                             const struct step_verdict *verdict)
{
    const struct ramp_step *step = &summary->step;
    if (verdict->bottleneck != step->bottleneck) {
        return verdict->bottleneck > step->bottleneck;
    }
    if (verdict->loss_ppm != summary->blamed_loss_ppm) {
        return verdict->loss_ppm > summary->blamed_loss_ppm;
    }
    return step->bottleneck + verdict->loss_ppm > 0 &&
           (address != step->at_host ? address < step->at_host : verdict->from < step->from_host);
}

static void add_verdict(struct summary *summary, struct side_channel *channel, ip_address address,
                        const struct step_verdict *verdict)
{
    struct ramp_step *step = &summary->step;
    struct offer offer = offered_to(channel, address);
    uint64_t p99_ns = verdict->p99_us * NS_PER_US;
    uint32_t samples = verdict->round_trip_samples;
    if (is_more_to_blame(summary, address, verdict)) {
        step->bottleneck = verdict->bottleneck;
        step->at_host = address;
        step->from_host = verdict->from;
        summary->blamed_loss_ppm = verdict->loss_ppm;
    }
    if (offer.per_s > summary->largest.per_s ||
        (offer.per_s == summary->largest.per_s &&
         offer.bytes_per_s > summary->largest.bytes_per_s)) {
        summary->largest = offer;
    }
    if (p99_ns > step->p99_ns || (p99_ns == step->p99_ns && samples > step->round_trip_samples)) {
        step->p99_ns = p99_ns;
        step->round_trip_samples = samples;
    }
    step->round_trip_ns = MAX(step->round_trip_ns, verdict->round_trip_us * NS_PER_US);
    step->loss = fmax(step->loss, verdict->loss_ppm / 1e6);
    if (offer.per_s > 0) {
        summary->share = fmin(summary->share, verdict->received_per_s / (double)offer.per_s);
    }
}

struct ramp_step step_summarize(struct side_channel *channel)
{
    struct summary summary = {.share = 1};
    add_verdict(&summary, channel, channel->paths.own_address, &channel->status.verdict);
    EACH_MEMBER(member, channel) {
        add_verdict(&summary, channel, member->address, &member->status.verdict);
    }
    struct ramp_step step = summary.step;
    step.offered_per_s = summary.largest.per_s;
    step.delivered_per_s = (uint64_t)(summary.share * (double)step.offered_per_s);
    double frame_bytes = ratio((double)summary.largest.bytes_per_s, (double)step.offered_per_s);
    step.bits_per_s =
        summary.largest.lacks_size ? 0 : (uint64_t)(8 * frame_bytes * (double)step.delivered_per_s);
    return step;
}

double step_usual_per_robot(const struct side_channel *channel)
{
    uint64_t per_ks = channel->status.verdict.usual_per_ks;
    uint64_t robots = channel->status.robots;
    EACH_MEMBER(member, channel) {
        per_ks += member->status.verdict.usual_per_ks;
        robots += member->status.verdict.usual_per_ks > 0 ? member->status.robots : 0;
    }
    return ratio((double)per_ks / 1000, (double)robots);
}

/* Each step lies between the highest that had held and the lowest that had not. */
struct capacity capacity_of_steps(const struct ramp_step *steps, uint32_t count,
                                  double usual_per_robot)
{
    struct capacity capacity = {.step_count = count};
    for (uint32_t i = 0; i < count; i++) {
        capacity.steps[i] = steps[i];
        if (steps[i].bottleneck == BOTTLENECK_NONE) {
            capacity.packets_per_s = steps[i].delivered_per_s;
            capacity.bits_per_s = steps[i].bits_per_s;
        } else {
            capacity.limit = steps[i];
        }
    }
    capacity.robots = (uint64_t)ratio((double)capacity.packets_per_s, usual_per_robot);
    return capacity;
}

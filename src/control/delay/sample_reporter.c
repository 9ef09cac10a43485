/*
 * Of each interval's datagrams it reports those of lowest rank. That gives a fixed number whatever
 * the load, and favours no place in a batch or in the interval.
 */
#include "control/delay/sample_reporter.h"

#include "control/delay/selection.h"

#include <stdlib.h>
#include <string.h>

#define INTERVAL_NS NS_PER_S
#define INTERVAL_MAX_NS (5 * NS_PER_S)
#define INTERVAL_PER_SPEAKER_NS (125 * NS_PER_MS)

enum {
    SAMPLES_PER_S = 920, /* from all speakers together */
    SAMPLES_PER_S_MAX = 135,
    BUDGET_FACTOR = 6, /* selectors keep more than is reported, since a queue may empty at once */
    BUDGET_MIN = 12,
    HURRY_FACTOR = 4,    /* in a ramp and after play, when figures are waited for */
    REPEAT_MESSAGES = 3, /* in which a repeat is told */
    LAST_MESSAGES = 2,
    STAMP_BYTES = 7, /* at most, with an age of under two seconds */
    KEYS_KEPT = 4096,
};

void sample_reporter_init(struct sample_reporter *reporter, struct region *region,
                          const struct side_channel *channel)
{
    *reporter = (struct sample_reporter){.channel = channel,
                                         .play_began_ns = NEVER,
                                         .play_ended_ns = NEVER,
                                         .informed_ns = NEVER,
                                         .per_s = SAMPLES_PER_S_MAX,
                                         .rank_limit = RANKS};
    recent_keys_init(&reporter->reported, region, KEYS_KEPT, channel->id);
    recent_keys_init(&reporter->repeated, region, KEYS_KEPT, channel->id);
}

uint32_t sample_reporter_budget(const struct sample_reporter *reporter)
{
    return MAX(BUDGET_FACTOR * reporter->per_s, (uint32_t)BUDGET_MIN);
}

static int by_rank(const void *a, const void *b)
{
    return COMPARE(((const struct sample_candidate *)a)->hash,
                   ((const struct sample_candidate *)b)->hash);
}

static int latest_first(const void *a, const void *b)
{
    return COMPARE(((const struct stamp *)b)->at_us, ((const struct stamp *)a)->at_us);
}

static void keep_lowest(struct sample_reporter *reporter, uint32_t count)
{
    qsort(reporter->candidates, reporter->candidate_count, sizeof *reporter->candidates, by_rank);
    if (reporter->candidate_count > count) {
        reporter->rank_limit = hash_rank(reporter->candidates[count].hash);
        reporter->candidate_count = count;
    }
}

void sample_reporter_on_sent(struct sample_reporter *reporter, uint64_t hash, uint64_t sent_ns)
{
    if (recent_keys_find(&reporter->reported, hash) != NO_SLOT) {
        sample_reporter_on_repeat(reporter, hash, sent_ns);
    }
    if (sent_ns < reporter->play_began_ns || sent_ns >= reporter->play_ended_ns || hash == 0 ||
        hash_rank(hash) >= reporter->rank_limit ||
        recent_keys_find(&reporter->repeated, hash) != NO_SLOT) {
        return;
    }
    reporter->candidates[reporter->candidate_count++] = (struct sample_candidate){hash, sent_ns};
    if (reporter->candidate_count == CANDIDATES_MAX) {
        keep_lowest(reporter, STAMPS_MAX);
    }
}

static void forget_oldest_repeat(struct sample_reporter *reporter)
{
    uint64_t at_us = reporter->repeats.of[--reporter->repeats.count].at_us;
    reporter->complete_from_us = MAX(reporter->complete_from_us, at_us);
}

void sample_reporter_on_repeat(struct sample_reporter *reporter, uint64_t hash, uint64_t now_ns)
{
    if (recent_keys_find(&reporter->repeated, hash) != NO_SLOT) {
        return;
    }
    recent_keys_add(&reporter->repeated, hash);
    for (uint32_t i = 0; i < reporter->candidate_count; i++) {
        if (reporter->candidates[i].hash == hash) {
            reporter->candidates[i] = reporter->candidates[--reporter->candidate_count];
        }
    }
    struct stamp_list *repeats = &reporter->repeats;
    if (recent_keys_find(&reporter->reported, hash) != NO_SLOT) {
        if (repeats->count == REPEATS_KEPT) {
            forget_oldest_repeat(reporter);
        }
        memmove(repeats->of + 1, repeats->of, repeats->count++ * sizeof *repeats->of);
        repeats->of[0] = (struct stamp){hash_tag(hash), now_ns / NS_PER_US};
    }
}

void sample_reporter_on_overflow(struct sample_reporter *reporter, uint64_t now_ns)
{
    reporter->candidate_count = 0;
    reporter->complete_from_us = now_ns / NS_PER_US;
}

static bool has_audience(const struct side_channel *channel)
{
    EACH_SPEAKER(speaker, channel) {
        if (speaker->id != channel->id && speaker->detail.is_present &&
            speaker->status.stage != SIDE_GONE) {
            return true;
        }
    }
    return channel->status.is_swarm && address_is_loopback(channel->paths.own_address);
}

static uint64_t usual_interval_ns(const struct side_channel *channel)
{
    return CLAMP(channel->believed_count * INTERVAL_PER_SPEAKER_NS, INTERVAL_NS, INTERVAL_MAX_NS);
}

/* A datagram that was sent twice unannounced has two times, so neither is reported. */
static void choose_samples(struct sample_reporter *reporter, struct samples_message *message,
                           uint64_t now_ns)
{
    uint64_t span_ns = MIN(elapsed(reporter->reported_ns, now_ns), 2 * INTERVAL_MAX_NS);
    uint64_t share = (reporter->per_s * span_ns + NS_PER_S - 1) / NS_PER_S;
    uint32_t room = (SIDE_BODY_MAX - SAMPLES_HEADER_MAX) / STAMP_BYTES - message->repeats.count;
    keep_lowest(reporter, (uint32_t)MIN(share, MIN(room - 2, (uint32_t)STAMPS_MAX)));
    const struct sample_candidate *all = reporter->candidates;
    for (uint32_t i = 0; i < reporter->candidate_count; i++) {
        if ((i == 0 || all[i - 1].hash != all[i].hash) &&
            (i + 1 == reporter->candidate_count || all[i + 1].hash != all[i].hash)) {
            recent_keys_add(&reporter->reported, all[i].hash);
            message->samples.of[message->samples.count++] =
                (struct stamp){hash_tag(all[i].hash), MIN(all[i].sent_ns, now_ns) / NS_PER_US};
        }
    }
    message->rank_max = (uint32_t)saturating_sub(reporter->rank_limit, 1);
    qsort(message->samples.of, message->samples.count, sizeof(struct stamp), latest_first);
}

static void report(struct sample_reporter *reporter, uint64_t now_ns)
{
    struct stamp_list *repeats = &reporter->repeats;
    uint64_t stale_ns = REPEAT_MESSAGES * usual_interval_ns(reporter->channel);
    qsort(repeats->of, repeats->count, sizeof *repeats->of, latest_first);
    while (repeats->count > 0 &&
           elapsed(repeats->of[repeats->count - 1].at_us * NS_PER_US, now_ns) > stale_ns) {
        forget_oldest_repeat(reporter);
    }
    struct samples_message message = {.clock_us = now_ns / NS_PER_US,
                                      .complete_from_us = reporter->complete_from_us,
                                      .complete_to_us =
                                          MIN(reporter->informed_ns, now_ns) / NS_PER_US,
                                      .is_last = reporter->channel->status.stage == SIDE_GONE,
                                      .repeats = *repeats};
    choose_samples(reporter, &message, now_ns);
    uint8_t body[SIDE_BODY_MAX];
    size_t length = samples_encode(&message, body);
    if (length > 0) {
        side_channel_send(reporter->channel, SIDE_SAMPLES, body, length);
    }
}

/* Returns whether play has just ended. */
static bool follow_stage(struct sample_reporter *reporter, uint64_t now_ns)
{
    bool is_playing = reporter->channel->status.stage == SIDE_PLAYING;
    bool was_playing = reporter->play_began_ns != NEVER && reporter->play_ended_ns == NEVER;
    if (is_playing && !was_playing) {
        reporter->play_began_ns = reporter->reported_ns = now_ns;
        reporter->play_ended_ns = NEVER;
    } else if (was_playing && !is_playing) {
        reporter->play_ended_ns = now_ns;
    }
    return was_playing && !is_playing;
}

/* Messages go on after play, to say that the datagrams still on their way were not repeated. */
void sample_reporter_poll(struct sample_reporter *reporter, uint64_t now_ns)
{
    const struct side_channel *channel = reporter->channel;
    reporter->per_s =
        CLAMP(SAMPLES_PER_S / MAX(channel->believed_count, 1U), 1U, (uint32_t)SAMPLES_PER_S_MAX);
    bool has_just_ended = follow_stage(reporter, now_ns);
    bool is_gone = channel->status.stage == SIDE_GONE;
    bool is_hurried = channel->status.step > 0 || reporter->play_ended_ns != NEVER;
    uint64_t interval_ns = usual_interval_ns(channel) / (is_hurried ? HURRY_FACTOR : 1);
    bool is_due = is_gone ? reporter->last_messages < LAST_MESSAGES
                          : has_just_ended || elapsed(reporter->reported_ns, now_ns) >= interval_ns;
    if (!is_due || reporter->play_began_ns == NEVER ||
        elapsed(reporter->play_ended_ns, now_ns) > DELAY_NS_MAX) {
        return;
    }
    if (channel->config.speaks && channel->config.protocol->transport == TRANSPORT_GROUP &&
        has_audience(channel)) {
        report(reporter, now_ns);
    }
    reporter->last_messages += is_gone;
    reporter->reported_ns = now_ns;
    reporter->candidate_count = 0;
    reporter->rank_limit = RANKS;
}

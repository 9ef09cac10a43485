/*
 * Says how far the other hosts have come. Members are other speakers; we are never one ourselves.
 */
#include "control/side_channel/barrier.h"

#include "base/text/note.h"

#define LEAVING_NS (8 * NS_PER_S) /* a swarm reports nothing while its nodes say goodbye */

enum {
    ENDING_WITHIN_MS = 5000,
    HOSTS_NAMED = 4,
};

static bool is_other_swarm(const struct side_channel *channel, const struct speaker *speaker,
                           uint64_t now_ns)
{
    return speaker->id != channel->id && speaker->echoed > 0 && speaker->status.is_swarm &&
           speaker->status.stage != SIDE_GONE &&
           elapsed(speaker->heard_ns, now_ns) <= side_channel_patience_ns(channel);
}

static bool wants_the_same(const struct side_channel *channel, const struct speaker *speaker)
{
    return speaker->status.hosts == channel->status.hosts &&
           speaker->status.ramps == channel->status.ramps;
}

uint32_t barrier_gather(struct side_channel *channel, uint64_t now_ns)
{
    EACH_SPEAKER(speaker, channel) {
        speaker->is_member = is_other_swarm(channel, speaker, now_ns) &&
                             wants_the_same(channel, speaker) &&
                             speaker->status.stage <= SIDE_READY;
    }
    return 1 + barrier_count_members(channel);
}

static const char *obstacle_of(const struct side_channel *channel, const struct speaker *speaker,
                               uint64_t now_ns)
{
    if (speaker->id == channel->id || speaker->is_member || !speaker->status.is_swarm ||
        speaker->status.stage == SIDE_GONE ||
        elapsed(speaker->heard_ns, now_ns) > side_channel_patience_ns(channel)) {
        return NULL;
    }
    return speaker->status.hosts != channel->status.hosts   ? "has another --hosts"
           : speaker->status.ramps != channel->status.ramps ? "differs in --ramp"
           : speaker->status.stage > SIDE_READY             ? "has started without us"
                                                            : "is heard, but has not heard us";
}

void barrier_describe(const struct side_channel *channel, uint64_t now_ns, struct note *text)
{
    char address[ENDPOINT_TEXT_SIZE];
    uint32_t here = 1;
    note_set(text, "here: %s (this host)", address_text(channel->paths.own_address, address));
    EACH_SPEAKER(speaker, channel) {
        if (speaker->is_member && ++here <= HOSTS_NAMED) {
            note_append(text, ", %s", address_text(speaker->address, address));
        }
    }
    if (here > HOSTS_NAMED) {
        note_append(text, " and %u more", here - HOSTS_NAMED);
    }
    EACH_SPEAKER(speaker, channel) {
        const char *obstacle = obstacle_of(channel, speaker, now_ns);
        if (obstacle != NULL) {
            note_append(text, "; %s %s", address_text(speaker->address, address), obstacle);
            return;
        }
    }
}

void barrier_count_robots(const struct side_channel *channel, uint64_t *all, uint64_t *before)
{
    *all = channel->status.robots;
    *before = 0;
    EACH_SPEAKER(speaker, channel) {
        bool is_before = speaker->address != channel->paths.own_address
                             ? address_compare(speaker->address, channel->paths.own_address) < 0
                             : speaker->id < channel->id;
        *all += speaker->is_member ? speaker->status.robots : 0;
        *before += speaker->is_member && is_before ? speaker->status.robots : 0;
    }
}

void barrier_add_those_ending(struct side_channel *channel, uint64_t now_ns)
{
    EACH_SPEAKER(speaker, channel) {
        const struct side_status *status = &speaker->status;
        bool is_ending =
            status->stage >= SIDE_SETTLING ||
            (status->stage >= SIDE_JOINING && status->remaining_ms <= ENDING_WITHIN_MS);
        speaker->is_member =
            speaker->is_member || (is_ending && is_other_swarm(channel, speaker, now_ns));
    }
}

const struct speaker *barrier_find_behind(const struct side_channel *channel, enum side_stage stage,
                                          uint64_t now_ns)
{
    EACH_SPEAKER(speaker, channel) {
        uint64_t patience_ns = side_channel_patience_ns(channel) +
                               (speaker->status.stage == SIDE_VIEWED ? LEAVING_NS : 0);
        if (speaker->is_member && speaker->status.stage < stage &&
            elapsed(speaker->heard_ns, now_ns) <= patience_ns) {
            return speaker;
        }
    }
    return NULL;
}

const struct speaker *barrier_find_ahead(const struct side_channel *channel, enum side_stage stage)
{
    EACH_SPEAKER(speaker, channel) {
        if (speaker->is_member && speaker->status.stage >= stage) {
            return speaker;
        }
    }
    return NULL;
}

uint32_t barrier_count_members(const struct side_channel *channel)
{
    uint32_t count = 0;
    EACH_SPEAKER(speaker, channel) {
        count += speaker->is_member;
    }
    return count;
}

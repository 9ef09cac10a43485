/*
 * Says how far the other hosts have come. Members are other speakers; we are never one ourselves.
 */
#include "control/side_channel/barrier.h"

#define LEAVING_NS (8 * NS_PER_S) /* a swarm reports nothing while its nodes say goodbye */

enum {
    ENDING_WITHIN_MS = 5000,
    HOSTS_NAMED = 4,
};

static bool is_other_swarm(const struct side_channel *channel, const struct speaker *speaker,
                           uint64_t now_ns)
{
    return speaker->id != channel->id && speaker->status.is_swarm &&
           speaker->status.stage != SIDE_GONE &&
           elapsed(speaker->known_ns, now_ns) <= side_channel_patience_ns(channel);
}

bool barrier_is_expected(const struct side_channel *channel, const struct speaker *speaker)
{
    return speaker->status.is_swarm && speaker->status.hosts == channel->status.hosts &&
           speaker->status.ramps == channel->status.ramps &&
           (channel->named_count == 0 || side_channel_name_of(channel, speaker) != NO_SLOT);
}

/* One that we have only heard of, or that does not hear us, takes a seat only if one is left. */
uint32_t barrier_gather(struct side_channel *channel, bool takes_unbelieved, uint64_t now_ns)
{
    uint32_t here = 1;
    for (int rank = 0; rank <= 1 + takes_unbelieved; rank++) {
        EACH_SPEAKER(speaker, channel) {
            int own_rank = speaker->echoed > 0 ? 0 : speaker->is_believed ? 1 : 2;
            if (own_rank >= rank) {
                speaker->is_member =
                    own_rank == rank && (rank == 0 || here < channel->status.hosts) &&
                    is_other_swarm(channel, speaker, now_ns) &&
                    barrier_is_expected(channel, speaker) && speaker->status.stage <= SIDE_READY;
                speaker->was_gathered = speaker->is_member;
                here += speaker->is_member;
            }
        }
    }
    return here;
}

static const char *obstacle_of(const struct side_channel *channel, const struct speaker *speaker,
                               uint64_t now_ns)
{
    if (speaker->is_member || !is_other_swarm(channel, speaker, now_ns)) {
        return NULL;
    }
    return speaker->status.hosts != channel->status.hosts   ? "has another --hosts"
           : speaker->status.ramps != channel->status.ramps ? "differs in --ramp"
           : !barrier_is_expected(channel, speaker)         ? "is not in the list"
           : speaker->status.stage > SIDE_READY             ? "has started without us"
                                                            : "is heard, but has not heard us";
}

static void name_absent(const struct side_channel *channel, struct note *text)
{
    bool is_here[HOSTS_MAX] = {0};
    EACH_SPEAKER(speaker, channel) {
        uint32_t name = speaker->is_member ? side_channel_name_of(channel, speaker) : NO_SLOT;
        if (name != NO_SLOT) {
            is_here[name] = true;
        }
    }
    uint32_t absent = 0;
    for (uint32_t i = 0; i < channel->named_count; i++) {
        if (!is_here[i] && channel->named[i].address != channel->detail.name &&
            ++absent <= HOSTS_NAMED) {
            note_append(text, "%s%.40s", absent == 1 ? "; not here: " : ", ",
                        channel->named[i].name);
        }
    }
    if (absent > HOSTS_NAMED) {
        note_append(text, " and %u more", absent - HOSTS_NAMED);
    }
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
    name_absent(channel, text);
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
        speaker->is_member = speaker->is_member || (is_ending && speaker->echoed > 0 &&
                                                    is_other_swarm(channel, speaker, now_ns));
    }
}

const struct speaker *barrier_find_behind(const struct side_channel *channel, enum side_stage stage,
                                          uint64_t now_ns)
{
    EACH_SPEAKER(speaker, channel) {
        uint64_t patience_ns = side_channel_patience_ns(channel) +
                               (speaker->status.stage == SIDE_VIEWED ? LEAVING_NS : 0);
        if (speaker->is_member && speaker->status.stage < stage &&
            elapsed(speaker->known_ns, now_ns) <= patience_ns) {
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

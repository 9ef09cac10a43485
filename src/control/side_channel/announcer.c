/* Answers the question "who is playing?". */
#include "control/side_channel/announcer.h"

#include "base/text/text.h"

#include <string.h>

#define INTERVAL_MIN_NS (200 * NS_PER_MS)
#define WAIT_PER_SPEAKER_NS (10 * NS_PER_MS)
#define WAIT_MAX_NS (700 * NS_PER_MS)

struct speaker_census announcer_count_others(const struct side_channel *channel, uint64_t now_ns)
{
    struct speaker_census census = {0};
    bool is_on_group = channel->config.protocol->transport == TRANSPORT_GROUP;
    EACH_SPEAKER(speaker, channel) {
        const struct side_status *status = &speaker->status;
        if (speaker->id != channel->id && status->stage != SIDE_GONE &&
            elapsed(speaker->known_ns, now_ns) < side_channel_patience_ns(channel)) {
            census.has_swarm = census.has_swarm || status->is_swarm;
            census.people += !status->is_swarm &&
                             (is_on_group ? status->stage == SIDE_PLAYING : !status->serves);
        }
    }
    return census;
}

void announcer_on_datagram(struct announcer *announcer, struct side_channel *channel,
                           const struct side_datagram *datagram, uint64_t now_ns)
{
    if (datagram->has_query && announcer->due_ns == NEVER) {
        uint64_t spread_ns = channel->status.serves
                                 ? 0
                                 : MIN(channel->believed_count * WAIT_PER_SPEAKER_NS, WAIT_MAX_NS);
        announcer->due_ns = MAX(now_ns, announcer->told_ns + INTERVAL_MIN_NS) +
                            random_between(&channel->random, 0, spread_ns);
    } else if (datagram->has_announcement && !channel->status.serves &&
               !datagram->announcement.listing.is_relay && datagram->speaker != channel->id &&
               datagram->game == channel->config.game &&
               strcmp(datagram->protocol, channel->config.protocol->name) == 0) {
        announcer->due_ns = NEVER;
        announcer->told_ns = now_ns;
    }
}

size_t announcer_write(struct announcer *announcer, const struct side_channel *channel,
                       const struct side_announcement *announcement,
                       uint8_t bytes[SIDE_DATAGRAM_MAX], uint64_t now_ns)
{
    struct side_datagram datagram = {.game = channel->config.game,
                                     .speaker = channel->id,
                                     .sequence = 1,
                                     .has_announcement = true,
                                     .announcement = *announcement};
    text_copy(datagram.protocol, sizeof datagram.protocol, announcement->listing.protocol);
    announcer->due_ns = NEVER;
    announcer->told_ns = now_ns;
    return side_encode(&datagram, bytes);
}

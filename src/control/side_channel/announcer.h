/*
 * Decides when a command tells the LAN of its game. It answers a query after a random wait, and not
 * at all if another player of the same game answers first. No flood of queries makes it answer more
 * than five times a second.
 */
#pragma once

#include "control/side_channel/channel.h"

struct announcer {
    uint64_t due_ns; /* NEVER, as at the start, while no query waits */
    uint64_t told_ns;
};

void announcer_on_datagram(struct announcer *announcer, struct side_channel *channel,
                           const struct side_datagram *datagram, uint64_t now_ns);

/* Writes an announcement of the channel's game, which goes to the group. Returns its length. */
size_t announcer_write(struct announcer *announcer, const struct side_channel *channel,
                       const struct side_announcement *announcement,
                       uint8_t bytes[SIDE_DATAGRAM_MAX], uint64_t now_ns);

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

/* The other commands that are in the channel's game now. Each but a swarm has one person. */
struct speaker_census {
    uint32_t people;
    bool has_swarm;
};

/* On a group, someone who has yet to enter the game may still go to another, and is left out. */
struct speaker_census announcer_count_others(const struct side_channel *channel, uint64_t now_ns);

void announcer_on_datagram(struct announcer *announcer, struct side_channel *channel,
                           const struct side_datagram *datagram, uint64_t now_ns);

/* Writes an announcement of the channel's game, which goes to the group. Returns its length. */
size_t announcer_write(struct announcer *announcer, const struct side_channel *channel,
                       const struct side_announcement *announcement,
                       uint8_t bytes[SIDE_DATAGRAM_MAX], uint64_t now_ns);

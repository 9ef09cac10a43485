/* Finds the largest datagram that a path carries, where the game's own are too large for it. */
#pragma once

#include "control/side_channel/channel.h"

struct size_prober {
    struct side_channel *channel;
};

void size_prober_init(struct size_prober *prober, struct region *region,
                      struct side_channel *channel);

/* A SIDE_SIZES message, in a datagram of `datagram_length`. */
void size_prober_on_message(struct size_prober *prober, const struct speaker *speaker,
                            struct side_body body, size_t datagram_length, uint64_t arrived_ns);

/* Call at least ten times a second. */
void size_prober_poll(struct size_prober *prober, uint64_t now_ns);

/* Zero unless that host's datagrams are known to be too large. */
uint32_t size_prober_fitting_size(const struct size_prober *prober, ip_address from);

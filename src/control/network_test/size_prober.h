/*
 * Finds the largest datagram that a path carries, where the game's own are too large for it. A host
 * that misses them asks their sender for probes, and judges by those that come. It is pure.
 * docs/protocols/size-probes.md has the method and the messages.
 */
#pragma once

#include "control/side_channel/channel.h"

/* What has come from one host, since the last datagram of its full size. */
struct size_search {
    uint16_t full_size;
    uint16_t largest;
    uint32_t controls;
    uint32_t controls_at_largest; /* from rounds that tried the very next size */
    uint32_t asks_left;
    uint64_t resting_until_ns;

    /* The game's datagrams, when we last looked. */
    uint64_t received;
    uint64_t missing;
    uint64_t received_ns;
};

struct size_prober {
    struct side_channel *channel;
    struct size_search *searches; /* one for each of the channel's paths */
    struct random random;
    uint64_t due_ns;

    uint16_t full_size; /* of our own datagrams; zero if we send no probes */
    uint16_t seal_bytes;
    uint32_t asks;        /* for our probes, since the last round */
    uint16_t asked_above; /* by one of those, drawn at random */
    uint64_t paid_until_ns;

    uint64_t heard_all_ns; /* when we last heard every host that could ask */
    uint64_t sweep_due_ns;
    uint32_t sweep_position;
};

void size_prober_init(struct size_prober *prober, struct region *region,
                      struct side_channel *channel);

/*
 * Lets it send probes. `full_size` is that of our padded datagrams or fullest bundles, with the
 * `seal_bytes` that the host adds to whatever it sends.
 */
void size_prober_offer(struct size_prober *prober, uint16_t full_size, uint16_t seal_bytes);

/* Whether a datagram of the side channel is one that must not be fragmented. */
bool size_prober_is_probe(const uint8_t *bytes, size_t length);

/* A SIDE_SIZES message, in a datagram of `datagram_length`. */
void size_prober_on_message(struct size_prober *prober, const struct speaker *speaker,
                            struct side_body body, size_t datagram_length, uint64_t arrived_ns);

/* Call at least ten times a second. */
void size_prober_poll(struct size_prober *prober, uint64_t now_ns);

/* Zero unless that host's datagrams are known to be too large. */
uint32_t size_prober_fitting_size(const struct size_prober *prober, ip_address from);

/*
 * Carries the times of sampled datagrams from each node's simulation thread to the command's delay
 * meter. Processes that are forked later share it.
 */
#pragma once

#include "base/id_map.h"
#include "base/packet.h"
#include "control/delay/selection.h"
#include "engine/between_threads/ring.h"

#include <stdatomic.h>

enum sighting_kind {
    SIGHTING_SENT,
    SIGHTING_REPEAT,
    SIGHTING_ARRIVAL,
};

struct sighting {
    enum sighting_kind kind;
    ip_address from; /* of an arrival */
    uint64_t hash;
    uint64_t at_ns;
};

RING_OF(sighting)

struct delay_feed {
    size_t size;             /* of its mapping */
    _Atomic uint32_t budget; /* for each selector */
    _Atomic bool has_lost_repeat;
    uint32_t node_count;
    struct sighting_ring rings[]; /* one for each node */
};

/* NULL when memory runs out. Only the first node samples arrivals. */
struct delay_feed *delay_feed_create(uint32_t nodes);
void delay_feed_destroy(struct delay_feed *feed);

/* A node's end of it, for its simulation thread. */
struct delay_sampler {
    struct delay_feed *feed; /* may be NULL */
    struct sighting_ring *ring;
    struct sequence_layout layout;
    struct selector sent;

    struct id_map slots;       /* of `arrivals`, by address */
    struct selector *arrivals; /* NULL unless it samples those */
    uint32_t host_count;
    ip_address latest_host;
    struct selector *latest; /* that host's; NULL if there was no room */
};

void delay_sampler_init(struct delay_sampler *sampler, struct region *region,
                        struct delay_feed *feed, uint32_t node, struct sequence_layout layout);

/* For a sender's `on_sending`. */
void delay_sampler_on_sending(void *context, const uint8_t *bytes, size_t size, uint32_t count);

/* This packet has been sent before, and will again be a datagram of its own. */
void delay_sampler_on_repeat(struct delay_sampler *sampler, const uint8_t *bytes, size_t length);

void delay_sampler_on_arrival(struct delay_sampler *sampler, const struct packet *datagram,
                              uint64_t arrived_ns);

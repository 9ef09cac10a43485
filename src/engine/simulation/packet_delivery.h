/* Hands the protocol each packet that the datagram reader unwraps. It is the simulation thread's.
 */
#pragma once

#include "engine/node_config.h"
#include "engine/relay_link.h"
#include "engine/simulation/latency_meter.h"
#include "net/datagram_reader.h"
#include "net/tcp/stream_writer.h"
#include "protocol/explainer.h"

struct delivery {
    const struct protocol *protocol;
    bool prefetches;
    void *session;
    struct host host;
    struct tap tap;
    const _Atomic ip_address *own_address;
    struct counters *counters;
    struct latency_meter *latency_meter; /* may be NULL with datagrams */

    struct delay_sampler *sampler; /* NULL unless this node samples arrivals */
    struct datagram_reader reader; /* streams use its faults too */
    uint32_t padded_bytes;         /* that our own packets have, without a seal; or zero */
    struct relay_link relay_link;

    struct stream_writer *streams;       /* NULL with datagrams */
    uint64_t stream_due_ns[STREAMS_MAX]; /* of each one's last delayed frame, which none may pass */

    struct seal_checker seals;
    uint32_t rejections[SEAL_REPLAYED + 1];
    struct explainer explainer;
};

/* The caller then sets `session`, `own_address`, and `streams` if there are any. */
void delivery_init(struct delivery *delivery, struct region *region,
                   const struct node_config *config, const struct udp_config *udp,
                   const struct host *host, struct counters *counters,
                   struct latency_meter *latency_meter);

/*
 * Each returns how many packets it dealt with. `upcoming` is the bytes of the next read, which are
 * prefetched meanwhile.
 */
uint32_t delivery_take_datagrams(struct delivery *delivery, const struct receive_buffer *received,
                                 const uint8_t *upcoming, uint64_t now_ns);
uint32_t delivery_release_delayed(struct delivery *delivery, uint32_t limit, uint64_t now_ns);

/* One of the node's own datagrams, in place of the copy that its socket has filtered out. */
void delivery_take_own(struct delivery *delivery, const uint8_t *bytes, size_t length,
                       uint64_t now_ns);

/* Hands one packet to the protocol, and counts its verdict. */
enum verdict delivery_apply(struct delivery *delivery, const struct packet *packet,
                            uint64_t now_ns);

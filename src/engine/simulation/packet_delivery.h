/*
 * What a datagram or frame passes on its way to the protocol: the injected faults, which stand for
 * the network, and then the seal. It belongs to the simulation thread.
 */
#pragma once

#include "engine/node_config.h"
#include "engine/relay_link.h"
#include "engine/simulation/latency_meter.h"
#include "net/delay_line.h"
#include "net/receive_buffer.h"
#include "net/tcp/stream_writer.h"

struct delivery {
    const struct protocol *protocol;
    void (*prefetch)(const void *session, const uint8_t *bytes, size_t length);
    void *session;
    struct host host;
    struct tap tap;
    struct traffic_meter *meter; /* NULL unless its arrivals are metered */
    endpoint address;            /* that datagrams come to */
    const _Atomic ip_address *own_address;
    struct counters *counters;
    struct latency_meter *latency_meter;

    struct relay_link relay_link;
    uint16_t own_lan_port; /* of a relay, whose datagrams on the LAN come back to it */

    struct faults faults;
    struct fault_state fault_state;
    struct delay_line delayed;

    struct stream_writer *streams;       /* NULL with datagrams */
    uint64_t stream_due_ns[STREAMS_MAX]; /* of each one's last delayed frame, which none may pass */

    bool has_key;
    struct seal_checker seals;
    uint32_t rejections[SEAL_REPLAYED + 1];
};

/* The caller sets `session`, `address`, and `streams` if there are any, before the first receive
 * buffer. */
void delivery_init(struct delivery *delivery, struct region *region,
                   const struct node_config *config, const struct host *host,
                   struct counters *counters, struct latency_meter *latency_meter);

/*
 * Each returns how many packets it dealt with. `upcoming` is the bytes of the next read, which are
 * prefetched meanwhile: another core has just written them, so each cache line would be a miss.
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

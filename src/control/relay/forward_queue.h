/*
 * Datagrams on their way through a relay. They go out a destination at a time, so that each member
 * gets its share as one offloaded batch.
 */
#pragma once

#include "control/relay/member_table.h"
#include "protocol/host.h"

enum {
    FORWARD_DATAGRAMS_MAX = 1024,
    FORWARD_BYTES_MAX = 128 * 1024,
};

struct queued_datagram {
    uint32_t offset;
    uint16_t length;     /* with its origin */
    uint16_t lan_length; /* zero if it does not go to the LAN */
    uint8_t channel;
    uint8_t dscp;
};

/* Its owner sets the first three. */
struct forward_queue {
    const struct host *host;
    struct member_table *members;
    endpoint groups[RELAY_SIDE + 1]; /* the LAN's, by channel */

    /* Of the datagram in hand. The driver sets it for each that arrives, and reads it in `send`. */
    uint8_t dscp;

    uint32_t counts[RELAY_SIDE + 1];
    uint32_t count;
    uint32_t used;
    struct queued_datagram datagrams[FORWARD_DATAGRAMS_MAX];
    uint8_t bytes[FORWARD_BYTES_MAX];
};

enum lan_copy {
    LAN_COPY_NONE,
    LAN_COPY_PLAIN,
    LAN_COPY_WITH_ORIGIN,
};

/* For every member on `channel`, the sender included, as on a multicast group. */
void forward_queue_add(struct forward_queue *queue, enum relay_channel channel,
                       const uint8_t *bytes, size_t length, ip_address origin, enum lan_copy copy);

void forward_queue_flush(struct forward_queue *queue);

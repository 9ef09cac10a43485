/*
 * Sends datagrams in batches. Neighbours of one size and destination go down the stack as one
 * buffer, which the kernel or the card cuts up (UDP_SEGMENT). One thread owns a sender; several
 * senders may share a socket.
 */
#pragma once

#include "base/statistics/counters.h"
#include "net/delay_line.h"
#include "net/traffic_meter.h"
#include "net/udp_socket.h"

#include <netinet/in.h>

enum {
    SENDER_RUNS = 64,
    SENDER_SEGMENTS = 64, /* the most that every kernel with UDP_SEGMENT takes */
    SENDER_BYTES = 60 * 1024,
    DATAGRAM_SEND_MAX = 1400,
};

/* Datagrams of one size, end to end, for one destination. */
struct sender_run {
    endpoint to;
    uint32_t offset;
    uint16_t size;
    uint16_t count;
    uint32_t packets; /* in them all */
    uint8_t dscp;
};

/* The bundle that is being filled, after the last run. */
struct open_bundle {
    endpoint to;
    uint32_t length; /* zero if there is none */
    uint32_t packets;
};

struct sender {
    int fd;
    const _Atomic endpoint *destination;   /* its socket's */
    const struct called_addresses *called; /* its socket's */
    bool offload;                          /* turned off for good when a device refuses it */
    uint32_t singly; /* datagrams still to go without it, since a queue has been dropping */
    uint8_t socket_dscp;
    uint8_t dscp;  /* for what is added next: its socket's, unless its owner changes it */
    uint32_t wary; /* calls still to make with one message each, so that every refusal is seen */
    uint16_t padded_size;
    uint16_t bundle_size; /* the most, without the seal; zero for a datagram to each packet */
    uint32_t bundles_made;
    struct open_bundle bundle;
    bool is_unicast;
    bool sealing;
    struct sealer sealer;
    uint64_t member; /* its socket's ID at a relay; or zero */
    struct counters *counters;
    struct traffic_meter *meter; /* NULL unless its owner sets it */
    const _Atomic ip_address
        *meters_own_as;        /* an address whose arrivals the filtered count as; or NULL */
    struct own_filter *filter; /* its socket's */
    struct delay_line
        *own_copies; /* NULL unless its owner wants each datagram that the filter drops */

    /* If its owner sets this, it is shown each run of datagrams just before that goes out. */
    void (*on_sending)(void *context, const uint8_t *bytes, size_t size, uint32_t count);
    void *context;

    uint32_t run_count;
    uint32_t used;
    struct sender_run runs[SENDER_RUNS];
    uint8_t bytes[SENDER_BYTES];
};

/* The size of a padded datagram or a full bundle, with its seal. Zero if it sends neither. */
uint16_t sender_full_size(const struct udp_config *config);

void sender_init(struct sender *sender, struct udp_socket *udp, struct counters *counters);

/* Copies a packet into the batch. A `to` of zero is the socket's group. */
void sender_add(struct sender *sender, endpoint to, const uint8_t *bytes, size_t length);

/* Never blocks: what the kernel will not take is counted and dropped. */
void sender_flush(struct sender *sender);

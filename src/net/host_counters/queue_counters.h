/* The counters of an interface and of its transmit queues, as `tc -s qdisc` shows them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
    LEAF_QUEUES_MAX = 256 /* any more count as part of their root */
};

enum queue_kind {
    QUEUE_REFUSES,    /* the newest packet, so the send fails */
    QUEUE_DROPS_LATE, /* after the send has succeeded */
    QUEUE_DROPS_FAIR, /* the same, from the flow that sends most */
};

/* The kernel's counts wrap at 32 bits. */
struct queue_counts {
    uint32_t parent; /* its place in the tree, which identifies it */
    enum queue_kind kind;
    uint32_t sent;    /* an offloaded batch counts as its datagrams here, */
    uint32_t dropped; /* and as one in these two */
    uint32_t waiting;
};

struct interface_queues {
    struct queue_counts root; /* which includes its leaves */
    bool hides_batch_drops;   /* it is a slow link that would drop batches, or parts of them */
    uint32_t leaf_count;
    struct queue_counts leaves[LEAF_QUEUES_MAX];
};

/* Both ask the kernel by netlink, need no privilege, and are false if it does not answer. */
bool interface_queues_read(int interface, struct interface_queues *queues);

/* Frames that the card discarded for a bad Ethernet checksum. */
bool interface_crc_errors_read(int interface, uint64_t *frames);

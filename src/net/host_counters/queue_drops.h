/*
 * Works out how many of our datagrams an interface's queue dropped after their sends had
 * succeeded. The kernel does not say whose it dropped; docs/internals/host-counters.md has the
 * method. It is arithmetic only: its owner takes the samples.
 */
#pragma once

#include "net/host_counters/queue_counters.h"

struct queue_sample {
    uint64_t at_ns;
    int interface;
    uint64_t accepted; /* of our datagrams, so far; read before the queues are */
    bool is_batching;  /* so that one drop may be many datagrams */
    struct interface_queues queues;
};

/* What one queue did in a window. */
struct queue_change {
    uint32_t parent; /* which identifies it */
    enum queue_kind kind;
    double sent;
    double dropped;
    double offered;
};

struct queue_window {
    struct queue_change queue; /* that our datagrams went through */
    double ours;               /* of those offered */
    double share;              /* of those dropped */
};

/* All zero is a new one. */
struct queue_drops {
    struct queue_sample start; /* of the present window */
    struct queue_window present;
    struct queue_window previous;
    double before_window; /* our share in all earlier windows */
    bool is_congested;    /* a queue that drops late holds packets, or has just dropped some */
};

void queue_drops_update(struct queue_drops *drops, const struct queue_sample *sample);

/* It may go down again, since a window's figure is revised until the window ends. */
static inline uint64_t queue_drops_count(const struct queue_drops *drops)
{
    return (uint64_t)(drops->before_window + drops->present.share + 0.5);
}

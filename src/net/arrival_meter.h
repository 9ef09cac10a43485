/*
 * Enters what one socket receives in a traffic meter: how much from each host, its silences, and
 * what its sequence numbers show. One thread owns it.
 */
#pragma once

#include "base/memory_region.h"
#include "net/receive_buffer.h"
#include "net/traffic_meter.h"

struct arrivals {
    struct traffic_meter *meter; /* NULL where nothing is to be counted */
    struct sequence_layout layout;
    bool hears_relays; /* its owner may set these two, as for a datagram reader */
    endpoint relay;
    uint32_t shortest; /* datagram that holds all of the layout */
    struct sequence_window *windows;
    uint64_t *gaps_count_from_ns; /* for each window */
    uint64_t now_ns;
    uint32_t window_bits; /* only 2 to this power are in use, so that few senders stay in cache */
    uint32_t window_count;
};

/* With a layout of zeros, only the times of arrival are noted. */
void arrivals_init(struct arrivals *arrivals, struct region *region, struct traffic_meter *meter,
                   struct sequence_layout layout);
/* `were_dropped` is that the node had no buffer for them, and read them only to count them. */
void arrivals_take(struct arrivals *arrivals, const struct receive_buffer *receive_buffers,
                   unsigned count, bool were_dropped);

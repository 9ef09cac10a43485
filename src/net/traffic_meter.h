/*
 * Counts one command's traffic, host by host. It holds no pointers and takes no locks, so every
 * thread of every process of a swarm can add to one meter in shared memory.
 */
#pragma once

#include "base/statistics/traffic_reading.h"
#include "base/units.h"

#include <stdalign.h>
#include <stdatomic.h>

struct metered_host {
    alignas(CACHE_LINE) _Atomic ip_address address; /* zero while the slot is free */
    _Atomic uint32_t largest_batch;
    _Atomic uint64_t last_arrival_ns;
    _Atomic uint64_t longest_gap_ns;
    _Atomic uint64_t of[HOST_COUNTS];
    _Atomic uint64_t tcp_round_trip_ns;
    _Atomic uint64_t marks; /* a bit for each DSCP that its datagrams came with */
};

enum {
    METER_SLOTS = 2048
};

/* All zero is a new one. */
struct traffic_meter {
    _Atomic uint64_t of[TOTAL_COUNTS];
    _Atomic bool sends_singly; /* tells senders that the queue's drops must be countable */
    _Atomic uint32_t host_count;
    _Atomic uint16_t slot_plus_one[HOSTS_MAX]; /* in order of appearance */
    struct metered_host slots[METER_SLOTS];
};

/* Finds the host, or adds it. NULL beyond HOSTS_MAX, or if `meter` is. */
struct metered_host *traffic_meter_host(struct traffic_meter *meter, ip_address address);

/* These two do nothing with NULL. */
static inline void traffic_meter_add(struct traffic_meter *meter, enum total_count count,
                                     uint64_t amount)
{
    if (meter != NULL && amount > 0) {
        atomic_fetch_add_explicit(&meter->of[count], amount, memory_order_relaxed);
    }
}

static inline void metered_host_add(struct metered_host *host, enum host_count count,
                                    uint64_t amount)
{
    if (host != NULL && amount > 0) {
        atomic_fetch_add_explicit(&host->of[count], amount, memory_order_relaxed);
    }
}

/* Fills in the totals and the hosts. */
void traffic_meter_read(const struct traffic_meter *meter, struct traffic_reading *reading);

/*
 * All that a node's threads share. Each ring has one producer and one consumer.
 *
 *               parcels                    timer commands
 *    receive  ==========>   simulation   =================>  retransmit timer
 *             <==========    |     ^     <=================
 *            free buffers    |     |          expiries
 *                     events v     | input
 *                            render          <---- snapshots (RCU)
 */
#pragma once

#include "engine/doorbell.h"
#include "engine/snapshot_store.h"
#include "net/parcel.h"
#include "protocol/protocol.h"

enum {
    PARCEL_BUFFERS = 2047
};

struct free_buffer {
    uint8_t *bytes;
};

struct timer_command {
    bool arm; /* otherwise cancel, and only the token counts */
    struct timer timer;
};

struct expiry {
    uint32_t token;
};

RING_OF(parcel)
RING_OF(free_buffer)
RING_OF(timer_command)
RING_OF(expiry)
RING_OF(event)
RING_OF(input)

struct channels {
    struct parcel_ring parcels;
    struct free_buffer_ring free_buffers;
    struct timer_command_ring timer_commands;
    struct expiry_ring expiries;
    struct event_ring events;
    struct input_ring inputs;
    struct snapshot_store snapshots;

    struct doorbell simulation_bell;
    struct doorbell timer_bell;
    alignas(CACHE_LINE) _Atomic bool stopping;
    _Atomic enum phase phase;
    _Atomic bool is_out_of_memory;
    _Atomic uint32_t own_address;
    uint64_t first_tick_ns; /* these two are set before the threads start */
    uint64_t tick_ns;
};

static inline bool channels_are_open(const struct channels *channels)
{
    return !atomic_load_explicit(&channels->stopping, memory_order_acquire);
}

/*
 * All that a node's threads share. Each ring has one producer and one consumer.
 *
 *          receive buffers                timer commands
 *    receive  ==========>   simulation   =================>  retransmit timer
 *             <==========    |     ^     <=================
 *            free buffers    |     |          expiries
 *                     events v     | input
 *                            render          <---- snapshots (RCU)
 */
#pragma once

#include "engine/between_threads/snapshot_store.h"
#include "engine/between_threads/wakeup.h"
#include "net/receive_buffer.h"
#include "protocol/protocol.h"

#define GATHER_NS (150 * NS_PER_US) /* that closely spaced updates may wait for one another */

enum {
    RECEIVE_BUFFERS_MAX = 2047
};

struct timer_command {
    bool arm; /* otherwise cancel, and only the token counts */
    struct timer timer;
};

struct expiry {
    uint32_t token;
};

struct view_visit {
    void (*visitor)(void *context, const struct snapshot *view);
    void *context;
    uint32_t visited;
};

/* While it is open, `visit` is the simulation thread's, and the render thread waits. */
struct view_request {
    struct view_visit visit;
    _Atomic bool is_open;
    struct wakeup answered;
};

RING_OF(receive_buffer)
RING_OF(receive_room)
RING_OF(timer_command)
RING_OF(expiry)
RING_OF(event)
RING_OF(input)

struct channels {
    struct receive_buffer_ring receive_buffers;
    struct receive_room_ring free_buffers;
    struct timer_command_ring timer_commands;
    struct expiry_ring expiries;
    struct event_ring events;
    struct input_ring inputs;
    struct snapshot_store snapshots;
    struct view_request view_request;

    struct wakeup simulation_wakeup;
    struct wakeup timer_wakeup;
    alignas(CACHE_LINE) _Atomic bool stopping;
    _Atomic enum phase phase;
    _Atomic bool gathers_in_socket; /* the simulation asks the receiver to pause between reads */
    _Atomic bool simulation_has_ended;
    _Atomic bool is_out_of_memory;
    _Atomic ip_address own_address;
    _Atomic uint64_t next_read_ns; /* in batch mode */
    uint64_t first_tick_ns;        /* these two are set before the threads start */
    uint64_t tick_ns;
};

static inline bool channels_are_open(const struct channels *channels)
{
    return !atomic_load_explicit(&channels->stopping, memory_order_acquire);
}

/*
 * The next tick of nodes that idle in batches. All on a machine have theirs at the same instants,
 * so that one interrupt wakes hundreds.
 */
static inline uint64_t channels_shared_tick_ns(const struct channels *channels, uint64_t now_ns)
{
    return (now_ns / channels->tick_ns + 1) * channels->tick_ns;
}

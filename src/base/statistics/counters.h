/* Everything that a node counts. Each way to lose a packet has a name here. */
#pragma once

#include <stdatomic.h>
#include <stdint.h>

/* X(constant, JSON group, JSON name, meaning). Wake-ups come last: only real threads have them. */
#define COUNTER_TABLE(X)                                                                           \
    X(SENT, "packets", "sent", "sent out by the kernel")                                           \
    X(RESENT, "packets", "resent", "of those, repeats by the retransmit timer")                    \
    X(RECEIVED, "packets", "received", "read from the socket")                                     \
    X(APPLIED, "packets", "applied", "accepted by the protocol")                                   \
    X(STALE, "packets", "stale", "older than what was known")                                      \
    X(MALFORMED, "packets", "malformed", "short, unknown or out of range")                         \
    X(IGNORED, "packets", "ignored", "meant for another player or another maze")                   \
    X(REFUSED, "packets", "refused", "beyond a limit on peers or replies")                         \
    X(UNAUTHENTIC, "packets", "unauthentic", "without this game's key")                            \
    X(REPLAYED, "packets", "replayed", "sealed, but seen before or out of time")                   \
    X(INJECTED_LOSS, "packets", "injected_loss", "lost on purpose")                                \
    X(INJECTED_COPIES, "packets", "injected_copies", "duplicated on purpose")                      \
    X(DROPPED_SOCKET, "packets", "dropped_socket", "lost to a full socket buffer")                 \
    X(DROPPED_RING, "packets", "dropped_ring", "lost to a full ring")                              \
    X(DROPPED_SEND, "packets", "dropped_send", "refused or dropped by our own queue")              \
    X(UNDELIVERABLE, "packets", "undeliverable", "meant for a stream that had ended")              \
    X(BYTES_SENT, "bytes", "sent", "payload bytes sent")                                           \
    X(BYTES_RECEIVED, "bytes", "received", "payload bytes received")                               \
    X(BUNDLES_SENT, "bundles", "sent", "datagrams sent as bundles")                                \
    X(BUNDLES_RECEIVED, "bundles", "received", "bundles opened")                                   \
    X(TICKS, "ticks", "count", "ticks due")                                                        \
    X(TICKS_LATE, "ticks", "late", "ticks a whole period or more behind")                          \
    X(STALLS, "streams", "modelled_stalls",                                                        \
      "frames held for a retransmission timeout, as a model of loss")                              \
    X(STREAMS_CUT, "streams", "cut", "closed for a bad or unfinished frame, or for not reading")   \
    X(ROUNDS, "rounds", "count", "lockstep rounds run, each with its state hashes compared")       \
    X(EVENTS_ABANDONED, "events", "abandoned", "critical events that were never acknowledged")     \
    X(EVENTS_DROPPED, "events", "dropped", "feed lines that the display had no time for")          \
    X(WAKEUPS_RECEIVE, "wakeups", "receive", "times that the receive thread slept")                \
    X(WAKEUPS_SIMULATION, "wakeups", "simulation", "the same for the simulation thread")           \
    X(WAKEUPS_RETRANSMIT, "wakeups", "retransmit", "the retransmit timer")                         \
    X(WAKEUPS_RENDER, "wakeups", "render", "and the render thread")

enum counter {
#define X(constant, group, name, meaning) COUNT_##constant,
    COUNTER_TABLE(X)
#undef X
    COUNTER_KINDS
};

struct counter_name {
    const char *group;
    const char *name;
    const char *meaning;
};

extern const struct counter_name counter_names[COUNTER_KINDS];

/* A plain reading. */
struct counts {
    uint64_t of[COUNTER_KINDS];
};

/* Written by one thread, read by any. */
struct counters {
    _Atomic uint64_t of[COUNTER_KINDS];
};

/* With a single writer, a load and a store are enough and cost no locked instruction. */
static inline void counters_add(struct counters *counters, enum counter counter, uint64_t amount)
{
    uint64_t value = atomic_load_explicit(&counters->of[counter], memory_order_relaxed);
    atomic_store_explicit(&counters->of[counter], value + amount, memory_order_relaxed);
}

void counts_add_live(struct counts *into, const struct counters *from);
void counts_add(struct counts *into, const struct counts *from);

/* Packets that this machine lost, as opposed to those that it rejected or impaired on purpose. */
uint64_t counts_dropped(const struct counts *counts);

/* Everything that a node is started with. */
#pragma once

#include "engine/between_threads/delay_feed.h"
#include "engine/between_threads/name_feed.h"
#include "engine/between_threads/score_feed.h"
#include "engine/simulation/cpu_affinity.h"
#include "engine/simulation/load_pacer.h"
#include "net/capture/capture.h"
#include "net/fault_model.h"
#include "net/traffic_meter.h"
#include "net/udp_socket.h"
#include "protocol/protocol.h"

enum {
    TICK_HZ_MIN = 20,
    TICK_HZ_DEFAULT = 100,
    TICK_HZ_MAX = 1000,
};

#define EVENT_BIT(kind) (1U << (kind))

/* Lets a benchmark or a recorder watch, from the simulation thread. Any function may be NULL. */
struct tap {
    void *context;
    void (*on_sent)(void *context, const uint8_t *bytes, size_t length);
    void (*on_applied)(void *context, const uint8_t *bytes, size_t length);
    void (*on_event)(void *context, const struct event *event);

    /*
     * Each datagram that comes in, before faults and seals; and each that goes out and will not
     * come back.
     */
    void (*on_wire)(void *context, const struct datagram *datagram);
};

struct node_config {
    const struct protocol *protocol;
    struct session_config session;
    bool is_independent; /* each player has a session of its own */
    struct udp_config udp;
    struct faults faults; /* on what the node receives, until ACTION_SETTLE */
    struct tap tap;
    struct traffic_meter *meter; /* its command's; may be NULL, as may `load` */
    bool meters_arrivals;        /* of a group, one node's are enough */
    bool needs_own_packets;      /* to come back through the kernel, even a lone player's */
    const struct load_order *load;
    struct score_source scores;
    struct delay_feed *delays; /* may be NULL; its ring is that of `scores.node` */
    struct name_feed *names;   /* may be NULL */
    uint32_t tick_hz;
    enum idle_mode idle;
    struct processor_set cpus; /* that its threads may use; empty for those of the caller */
    uint32_t first_cpu;        /* counted round those, so that a command's nodes start spread out */
    uint64_t snapshot_interval_ns; /* zero is every tick */
    uint32_t events_wanted;        /* an EVENT_BIT for each kind */
};

/*
 * The sessions that one simulation thread runs. Usually that is one, whose view all the node's
 * players share. With --independent each player has a session, and so a view, faults and timers of
 * its own, and each datagram that the socket has read once is handed to them all.
 *
 * The first session stands for the node: it alone meters, records, keeps the seat at a relay, and
 * tells the user what it sees.
 */
#pragma once

#include "engine/simulation/packet_delivery.h"

struct hosted_session {
    const struct host *host; /* the node's */
    uint32_t first_token;    /* among the node's timers */
    enum phase phase;
    struct node_record record;
    struct delivery delivery; /* it has the session itself */
};

struct session_set {
    const struct node_config *config;
    const struct protocol *protocol;
    struct host host;
    struct hosted_session *sessions;
    uint32_t count;
    uint32_t timers_each;
    uint32_t next_updater;
    uint32_t joiner;     /* where they join in turn, the last that has begun to */
    uint64_t delayed_ns; /* when to release delayed packets next */
};

static inline struct delivery *session_set_first(const struct session_set *set)
{
    return &set->sessions[0].delivery;
}

/* How many sessions a node has, and how many timers they may arm together. */
uint32_t session_set_size(const struct node_config *config);
uint32_t session_set_timers_max(const struct node_config *config);

/* Readies a delivery for each. If `region` has not failed, session_set_create may follow. */
void session_set_init(struct session_set *set, struct region *region,
                      const struct node_config *config, const struct udp_config *udp,
                      const struct host *host, struct counters *counters,
                      struct latency_meter *latency_meter);
bool session_set_create(struct session_set *set, uint64_t now_ns, struct error *error);
void session_set_destroy(struct session_set *set);

/* Each returns how many packets it dealt with, over all sessions. */
uint32_t session_set_take(struct session_set *set, const struct receive_buffer *received,
                          const uint8_t *upcoming, uint64_t now_ns);
uint32_t session_set_release_delayed(struct session_set *set, uint64_t now_ns);

/* As delivery_take_own, for a set of one. */
void session_set_take_own(struct session_set *set, const uint8_t *bytes, size_t length,
                          uint64_t now_ns);

/* Packets that injected faults still hold. */
uint64_t session_set_count_delayed(const struct session_set *set);

/* These do for the set what protocol/protocol.h says of one session. Input goes to all. */
void session_set_on_timer(struct session_set *set, uint32_t token, uint64_t now_ns);
void session_set_on_input(struct session_set *set, const struct input *input, uint64_t now_ns);
void session_set_send_updates(struct session_set *set, uint32_t count, uint64_t now_ns);
void session_set_rest_robots(struct session_set *set, bool rests);

/* PHASE_FAILED if any has failed; otherwise the earliest phase that one is in. */
enum phase session_set_on_tick(struct session_set *set, uint64_t now_ns);

/* Times packets from the kernel's stamp until they are applied, and until the tick that follows. */
#pragma once

#include "base/statistics/measures.h"

enum {
    LATENCY_METER_ARRIVALS = 8192
};

struct arrival {
    uint64_t arrived_ns;
    uint32_t packets;
    uint32_t injected_us; /* of its wait, the part that was asked for */
};

struct latency_meter {
    struct histogram timings_ns[TIMINGS];
    struct backlog backlog;
    uint64_t ran_ns;           /* when the node last applied packets or ticked */
    uint64_t resumed_ns;       /* when its latest pause ended */
    uint64_t overdue_in_pause; /* packets that came before a pause ended */
    uint32_t applied; /* arrivals before this are waiting for a tick; the rest, to be applied */
    uint32_t count;
    struct arrival arrivals[LATENCY_METER_ARRIVALS];
};

/* For a zeroed meter. */
void latency_meter_init(struct latency_meter *latency_meter, uint64_t tick_ns, uint64_t now_ns);

/* `released_ns` is later than `arrived_ns` by any injected delay, which is no backlog. */
void latency_meter_start(struct latency_meter *latency_meter, uint64_t arrived_ns,
                         uint64_t released_ns, uint32_t packets);

/* Everything that was started has now been applied. */
void latency_meter_applied(struct latency_meter *latency_meter, uint64_t now_ns);
void latency_meter_ticked(struct latency_meter *latency_meter, uint64_t began_ns, uint64_t now_ns);

/*
 * A cycle has sent an answer. The instants are when its first datagram arrived and was read, and
 * when the cycle began, had applied its packets, and had sent.
 */
void latency_meter_answered(struct latency_meter *latency_meter, const uint64_t instants_ns[5]);

/*
 * The node has stopped, and never took these packets. False, and they do not count, unless they had
 * waited longer than the limit when it last ran.
 */
bool latency_meter_left_unread(struct latency_meter *latency_meter, uint64_t arrived_ns,
                               uint32_t packets);

/* Adds the timings and the backlog of a node that has stopped. */
void latency_meter_report(const struct latency_meter *latency_meter, struct measures *into);

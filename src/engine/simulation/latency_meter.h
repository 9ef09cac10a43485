/* Times packets from the kernel's stamp until they are applied, and until the tick that follows. */
#pragma once

#include "base/statistics/measures.h"

enum {
    LATENCY_METER_ARRIVALS = 8192
};

struct arrival {
    uint64_t arrived_ns;
    uint32_t packets;
};

struct latency_meter {
    struct histogram timings_ns[TIMINGS];
    uint32_t applied; /* arrivals before this are waiting for a tick; the rest, to be applied */
    uint32_t count;
    struct arrival arrivals[LATENCY_METER_ARRIVALS];
};

void latency_meter_start(struct latency_meter *latency_meter, uint64_t arrived_ns,
                         uint32_t packets);

/* Everything that was started has now been applied. */
void latency_meter_applied(struct latency_meter *latency_meter, uint64_t now_ns);
void latency_meter_ticked(struct latency_meter *latency_meter, uint64_t began_ns, uint64_t now_ns);

/*
 * A cycle has sent an answer. The instants are when its first datagram arrived and was read, and
 * when the cycle began, had applied its packets, and had sent.
 */
void latency_meter_answered(struct latency_meter *latency_meter, const uint64_t instants_ns[5]);

/* Times packets from the kernel's stamp until they are applied, and until the tick that follows. */
#pragma once

#include "base/measures.h"

enum {
    STOPWATCH_LAPS = 8192
};

struct lap {
    uint64_t arrived_ns;
    uint32_t packets;
};

struct stopwatch {
    struct histogram timings_ns[TIMINGS];
    uint32_t applied; /* laps before this are waiting for a tick; the rest, to be applied */
    uint32_t count;
    struct lap laps[STOPWATCH_LAPS];
};

void stopwatch_start(struct stopwatch *stopwatch, uint64_t arrived_ns, uint32_t packets);

/* Everything that was started has now been applied. */
void stopwatch_applied(struct stopwatch *stopwatch, uint64_t now_ns);
void stopwatch_ticked(struct stopwatch *stopwatch, uint64_t began_ns, uint64_t now_ns);

/*
 * A cycle has sent an answer. The instants are when its first datagram arrived and was read, and
 * when the cycle began, had applied its packets, and had sent.
 */
void stopwatch_answered(struct stopwatch *stopwatch, const uint64_t instants_ns[5]);

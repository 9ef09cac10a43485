/*
 * Timers, with copies of the packets that they resend. Pure like the protocols: the retransmit
 * thread runs one on real time, and the simulator runs one for each node on virtual time.
 */
#pragma once

#include "base/id_map.h"
#include "protocol/host.h"

enum {
    WHEEL_SPOKES = 1024
}; /* one for each millisecond; later timers go round again */

struct timer_sink {
    void *context;
    void (*resend)(void *context, endpoint to, const uint8_t *bytes, size_t length);
    void (*expire)(void *context, uint32_t token);
};

struct timer_wheel {
    struct wheel_entry *entries; /* by token */
    uint32_t capacity;
    uint32_t armed;
    uint64_t cursor_ms; /* everything due before this has fired */
    uint32_t spokes[WHEEL_SPOKES];
};

void timer_wheel_init(struct timer_wheel *wheel, struct region *region, uint32_t capacity,
                      uint64_t now_ns);

/* A token at or above `capacity` is a bug in the caller. */
void timer_wheel_arm(struct timer_wheel *wheel, const struct timer *timer);
void timer_wheel_cancel(struct timer_wheel *wheel, uint32_t token);

/* Fires what is due, and returns how much. The sink must not arm or cancel. */
unsigned timer_wheel_advance(struct timer_wheel *wheel, uint64_t now_ns,
                             const struct timer_sink *sink);

/* No timer fires before this instant; NEVER when none is armed. */
uint64_t timer_wheel_next_ns(const struct timer_wheel *wheel);

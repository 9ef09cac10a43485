/*
 * Wakes one sleeping thread. Ringing makes a system call only if the owner is asleep, and a ring
 * that comes between the owner's last look for work and its sleep is not lost.
 */
#pragma once

#include "base/units.h"

#include <stdalign.h>
#include <stdatomic.h>

struct doorbell {
    alignas(CACHE_LINE) _Atomic uint32_t state;
};

/* Any thread, after it has published the work. */
void doorbell_ring(struct doorbell *bell);

/* For work that can wait for the end of a nap. */
void doorbell_ring_unless_napping(struct doorbell *bell);

/*
 * The owner. Returns at once if the bell has rung since the last wait. The deadline may be NEVER.
 */
void doorbell_wait(struct doorbell *bell, uint64_t deadline_ns);

/* The same, for a deadline that is near. */
void doorbell_nap(struct doorbell *bell, uint64_t deadline_ns);

/*
 * Wakes one sleeping thread. A signal makes a system call only if the owner is asleep, and one
 * that comes between the owner's last look for work and its sleep is not lost.
 */
#pragma once

#include "base/units.h"

#include <stdalign.h>
#include <stdatomic.h>

struct wakeup {
    alignas(CACHE_LINE) _Atomic uint32_t state;
};

/* Any thread, after it has published the work. */
void wakeup_signal(struct wakeup *wakeup);

/* For work that can wait for the end of a nap. */
void wakeup_signal_unless_napping(struct wakeup *wakeup);

/* For the owner. Returns at once if signalled since the last wait. The deadline may be NEVER. */
void wakeup_wait(struct wakeup *wakeup, uint64_t deadline_ns);

/* The same, for a deadline that is near. */
void wakeup_nap(struct wakeup *wakeup, uint64_t deadline_ns);

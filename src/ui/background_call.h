/*
 * A call that may never return, such as one that opens a device, on a thread of its own. Such a
 * thread cannot be stopped, so a call and all that it touches must outlive it: make them static.
 */
#pragma once

#include "base/error.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <time.h>

struct background_call {
    bool (*function)(struct error *error);
    clockid_t cpu_clock;
    atomic_bool has_returned;
    bool has_succeeded; /* this and `error` may be read once it has returned */
    struct error error;
};

/* Without a thread, the call has returned at once, with that error. */
void background_call_start(struct background_call *call, bool (*function)(struct error *error));

/*
 * Whether the call has returned. A slow call uses the processor now and then, and is waited for up
 * to `limit_ms`. A stuck one does not, and is given up after `idle_ms`. A signal ends the wait too.
 */
bool background_call_wait(const struct background_call *call, uint32_t idle_ms, uint32_t limit_ms);

static inline bool background_call_has_succeeded(const struct background_call *call)
{
    return call->has_returned && call->has_succeeded;
}

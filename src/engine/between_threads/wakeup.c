/* Sleeping and waking, on a futex with four states. */
#include "engine/between_threads/wakeup.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

/*
 * The kernel's own timespec. On a 32-bit system the C library's may have 64-bit seconds, which
 * SYS_futex does not take. Seconds since boot fit either.
 */
#ifdef SYS_futex
#define FUTEX_CALL SYS_futex
typedef long kernel_time;
#else
#define FUTEX_CALL SYS_futex_time64
typedef int64_t kernel_time;
#endif

enum {
    QUIET,
    SIGNALLED,
    SLEEPING,
    NAPPING,
};

void wakeup_signal(struct wakeup *wakeup)
{
    if (atomic_exchange(&wakeup->state, SIGNALLED) >= SLEEPING) {
        syscall(FUTEX_CALL, &wakeup->state, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
    }
}

/* The exchange changes nothing, but it is what the owner acquires when its nap ends. */
void wakeup_signal_unless_napping(struct wakeup *wakeup)
{
    if (!atomic_compare_exchange_strong(&wakeup->state, &(uint32_t){NAPPING}, NAPPING)) {
        wakeup_signal(wakeup);
    }
}

static void wait_as(struct wakeup *wakeup, uint32_t state, uint64_t deadline_ns)
{
    if (atomic_exchange(&wakeup->state, state) != SIGNALLED) {
        kernel_time deadline[] = {(kernel_time)(deadline_ns / NS_PER_S),
                                  (kernel_time)(deadline_ns % NS_PER_S)};
        syscall(FUTEX_CALL, &wakeup->state, FUTEX_WAIT_BITSET_PRIVATE, state,
                deadline_ns != NEVER ? deadline : NULL, NULL, FUTEX_BITSET_MATCH_ANY);
    }
    atomic_exchange(&wakeup->state,
                    QUIET); /* an exchange, to acquire what a late ringer published */
}

void wakeup_wait(struct wakeup *wakeup, uint64_t deadline_ns)
{
    wait_as(wakeup, SLEEPING, deadline_ns);
}

void wakeup_nap(struct wakeup *wakeup, uint64_t deadline_ns)
{
    wait_as(wakeup, NAPPING, deadline_ns);
}

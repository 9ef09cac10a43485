/* A futex with three states. */
#include "engine/doorbell.h"

#include "net/clock.h"

#include <linux/futex.h>
#include <sys/syscall.h>
#include <unistd.h>

enum {
    QUIET,
    RUNG,
    SLEEPING
};

void doorbell_ring(struct doorbell *bell)
{
    if (atomic_exchange(&bell->state, RUNG) == SLEEPING) {
        syscall(SYS_futex, &bell->state, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
    }
}

void doorbell_wait(struct doorbell *bell, uint64_t deadline_ns)
{
    if (atomic_exchange(&bell->state, SLEEPING) != RUNG) {
        struct timespec deadline = ns_timespec(deadline_ns);
        syscall(SYS_futex, &bell->state, FUTEX_WAIT_BITSET_PRIVATE, SLEEPING,
                deadline_ns != NEVER ? &deadline : NULL, NULL, FUTEX_BITSET_MATCH_ANY);
    }
    atomic_exchange(&bell->state, QUIET); /* an exchange, to acquire what a late ringer published */
}

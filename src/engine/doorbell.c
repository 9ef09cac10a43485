/* A futex with three states. */
#include "engine/doorbell.h"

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
    RUNG,
    SLEEPING
};

void doorbell_ring(struct doorbell *bell)
{
    if (atomic_exchange(&bell->state, RUNG) == SLEEPING) {
        syscall(FUTEX_CALL, &bell->state, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
    }
}

void doorbell_wait(struct doorbell *bell, uint64_t deadline_ns)
{
    if (atomic_exchange(&bell->state, SLEEPING) != RUNG) {
        kernel_time deadline[] = {(kernel_time)(deadline_ns / NS_PER_S),
                                  (kernel_time)(deadline_ns % NS_PER_S)};
        syscall(FUTEX_CALL, &bell->state, FUTEX_WAIT_BITSET_PRIVATE, SLEEPING,
                deadline_ns != NEVER ? deadline : NULL, NULL, FUTEX_BITSET_MATCH_ANY);
    }
    atomic_exchange(&bell->state, QUIET); /* an exchange, to acquire what a late ringer published */
}

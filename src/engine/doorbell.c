/* A futex with four states. */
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
    SLEEPING,
    NAPPING,
};

void doorbell_ring(struct doorbell *bell)
{
    if (atomic_exchange(&bell->state, RUNG) >= SLEEPING) {
        syscall(FUTEX_CALL, &bell->state, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
    }
}

/* The exchange changes nothing, but it is what the owner acquires when its nap ends. */
void doorbell_ring_unless_napping(struct doorbell *bell)
{
    if (!atomic_compare_exchange_strong(&bell->state, &(uint32_t){NAPPING}, NAPPING)) {
        doorbell_ring(bell);
    }
}

static void wait_as(struct doorbell *bell, uint32_t state, uint64_t deadline_ns)
{
    if (atomic_exchange(&bell->state, state) != RUNG) {
        kernel_time deadline[] = {(kernel_time)(deadline_ns / NS_PER_S),
                                  (kernel_time)(deadline_ns % NS_PER_S)};
        syscall(FUTEX_CALL, &bell->state, FUTEX_WAIT_BITSET_PRIVATE, state,
                deadline_ns != NEVER ? deadline : NULL, NULL, FUTEX_BITSET_MATCH_ANY);
    }
    atomic_exchange(&bell->state, QUIET); /* an exchange, to acquire what a late ringer published */
}

void doorbell_wait(struct doorbell *bell, uint64_t deadline_ns)
{
    wait_as(bell, SLEEPING, deadline_ns);
}

void doorbell_nap(struct doorbell *bell, uint64_t deadline_ns)
{
    wait_as(bell, NAPPING, deadline_ns);
}

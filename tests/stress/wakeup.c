/* Two threads pass a number back and forth, each asleep in between; and a wait keeps its deadline.
 */
#include "engine/between_threads/wakeup.h"

#include "net/clock.h"

#include <pthread.h>
#include <stdio.h>

#define WAIT_NS (300 * NS_PER_MS)

enum {
    ROUNDS = 20000
};

static struct wakeup bells[2];
static _Atomic uint32_t turn;
static uint32_t number; /* only the thread whose turn it is touches it */

static void take_turns(uint32_t side)
{
    for (uint32_t round = 0; round < ROUNDS; round++) {
        while (atomic_load_explicit(&turn, memory_order_acquire) != side) {
            wakeup_wait(&bells[side], NEVER);
        }
        number++;
        atomic_store_explicit(&turn, !side, memory_order_release);
        wakeup_signal(&bells[!side]);
    }
}

static void *answer(void *unused)
{
    take_turns(1);
    return unused;
}

int main(void)
{
    pthread_t other;
    if (pthread_create(&other, NULL, answer, NULL) != 0) {
        return 1;
    }
    take_turns(0);
    pthread_join(other, NULL);

    /* With the wrong timespec the kernel sees whole seconds, and returns early. */
    uint32_t early = 0;
    for (int i = 0; i < 4; i++) {
        uint64_t deadline_ns = clock_now_ns() + WAIT_NS;
        wakeup_wait(&(struct wakeup){0}, deadline_ns);
        early += clock_now_ns() < deadline_ns;
    }
    printf("wakeup: %u turns, %u early returns, %zu-bit time\n", number, early, 8 * sizeof(time_t));
    return number != 2 * ROUNDS || early > 0;
}

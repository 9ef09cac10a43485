/*
 * Which processors the receive and simulation threads run on. Handing a packet over costs far less
 * on one processor than between two, so they are kept together. They are left to the scheduler
 * while one processor is too little for them, or is busy with other work.
 */
#pragma once

#include "base/error.h"
#include "base/process/processor_set.h"

#include <pthread.h>
#include <stdint.h>

enum idle_mode {
    IDLE_BLOCK, /* sleep until woken */
    IDLE_SPIN,  /* poll and yield */
    IDLE_BATCH, /* wake once a tick */
};

/* It belongs to the simulation thread. */
struct affinity {
    struct processor_set allowed; /* empty if the kernel would not say */
    enum idle_mode idle;
    bool sets_policy; /* not where the user has chosen one */
    pthread_t receiver;
    uint32_t first_cpu;
    int cpu; /* that they share; negative while they are free */
    uint64_t reviewed_ns;
    uint64_t used_ns; /* by both, up to then */
    uint64_t free_until_ns;
    uint32_t ticks;
    uint32_t delayed_ticks;
    uint32_t full_cycles;
};

/* Reads a list such as 0,2-3. The process must be allowed to use them all. */
bool affinity_parse(const char *text, struct processor_set *cpus, struct error *error);

/* Takes the calling thread's processors as those allowed. */
void affinity_start(struct affinity *affinity, pthread_t receiver, enum idle_mode idle,
                    uint32_t first_cpu, uint64_t now_ns);

/* A tick has begun, `delay_ns` after it was due. */
void affinity_on_tick(struct affinity *affinity, uint64_t delay_ns, uint64_t now_ns);

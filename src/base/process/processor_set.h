/* Sets of processors. A cpu_set_t holds only 1,024, and a kernel that has more refuses it. */
#pragma once

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdint.h>

enum {
    PROCESSORS_MAX = 8192 /* the most that Linux can be built for */
};

struct processor_set {
    cpu_set_t parts[PROCESSORS_MAX / CPU_SETSIZE];
};

void processor_set_add(struct processor_set *set, uint32_t processor);
bool processor_set_has(const struct processor_set *set, uint64_t processor);
uint32_t processor_set_count(const struct processor_set *set);

/* Those that the calling thread may use. On failure the set is empty, and errno says why. */
bool processor_set_read(struct processor_set *set);

/* Confines the calling thread; an empty set changes nothing. On failure errno says why. */
bool processor_set_apply(const struct processor_set *set);

/* The same for another thread, which stays where it is if the kernel refuses. */
void processor_set_apply_to(const struct processor_set *set, pthread_t thread);

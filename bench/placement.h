/*
 * Which processors the two ends of a measurement run on. Waking a process on another processor can
 * cost more than all that it then does, so both sides of a ratio must be placed alike.
 */
#pragma once

#include "bench/bench.h"

struct processor_split {
    struct processor_set sender;  /* the client, or the source of the load */
    struct processor_set subject; /* what answers it, or receives from it */
};

/*
 * The sender gets one processor, and the subject the others, as if they were two hosts. The subject
 * keeps to --cpus. With only one processor they share it.
 */
struct processor_split placement_apart(const struct bench *bench);

/* Both get one of the subject's processors. */
struct processor_split placement_together(const struct bench *bench);

/* Confines the calling thread, and returns the set that it had, for processor_set_apply. */
struct processor_set placement_enter(const struct processor_set *processors);

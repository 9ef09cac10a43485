/* What the system lets this process have: descriptors, memory, threads and processors. */
#pragma once

#include "base/error.h"

#include <stdint.h>

/* Raises each soft limit to its hard one. */
void process_limits_raise(void);

/* If the error tells of a shortage that a limit can cause, adds that limit and its setting. */
void process_limits_explain(struct error *error);

/* Whether `count` more descriptors, at most 16, can be opened. */
bool process_has_descriptors(unsigned count, struct error *error);

/* Those in the affinity mask. */
uint32_t process_processors(void);

/* The same, or fewer if a cgroup's quota allows less. */
double process_processor_time(void);

/* The machine's memory, or less if a cgroup allows less. */
double process_memory_bytes(void);

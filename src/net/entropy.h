/* The system's random source, for identities that must differ between runs. */
#pragma once

#include "net/clock.h"

#include <sys/random.h>

static inline uint64_t entropy_next(void)
{
    uint64_t value;
    return getrandom(&value, sizeof value, 0) == sizeof value ? value : clock_wall_ns();
}

/* The time, for the terminal's keyboard, as SDL gives it to the window's. */
#pragma once

#include "base/units.h"

#include <time.h>

static inline uint64_t terminal_clock_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / NS_PER_MS;
}

/* Time units and small arithmetic. Every instant is nanoseconds on a clock that the driver owns. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#define NS_PER_US UINT64_C(1000)
#define NS_PER_MS UINT64_C(1000000)
#define NS_PER_S UINT64_C(1000000000)
#define NEVER UINT64_MAX

#define CACHE_LINE 64
#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* These evaluate their arguments more than once. */
#define MIN(a, b) ((a) < (b) ? (a) : (b))
#define MAX(a, b) ((a) > (b) ? (a) : (b))
#define COMPARE(a, b) (((a) > (b)) - ((a) < (b)))
#define CLAMP(value, low, high) MIN(MAX(value, low), high)

/* Time from `then` to `now`; zero if `then` is still to come. */
static inline uint64_t elapsed(uint64_t then, uint64_t now)
{
    return now > then ? now - then : 0;
}

/*
 * When something periodic that was due at `due_ns` is due next. It keeps its rate, but never
 * catches up.
 */
static inline uint64_t next_beat(uint64_t due_ns, uint64_t interval_ns, uint64_t now_ns)
{
    return (due_ns <= now_ns && now_ns - due_ns < interval_ns ? due_ns : now_ns) + interval_ns;
}

static inline double to_seconds(uint64_t ns)
{
    return (double)ns / 1e9;
}

/* `part / whole`, and zero for an empty whole. */
static inline double ratio(double part, double whole)
{
    return whole > 0 ? part / whole : 0;
}

static inline uint32_t power_of_two_at_least(uint32_t value)
{
    uint32_t power = 1;
    while (power < value) {
        power *= 2;
    }
    return power;
}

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

/* MIN, MAX, COMPARE and CLAMP are calls, so each evaluates its arguments once. */
#define DEFINE_ORDERING(name, type)                                                                \
    static inline type min_##name(type a, type b)                                                  \
    {                                                                                              \
        return a < b ? a : b;                                                                      \
    }                                                                                              \
    static inline type max_##name(type a, type b)                                                  \
    {                                                                                              \
        return a > b ? a : b;                                                                      \
    }                                                                                              \
    static inline int compare_##name(type a, type b)                                               \
    {                                                                                              \
        return (a > b) - (a < b);                                                                  \
    }
DEFINE_ORDERING(int, int)
DEFINE_ORDERING(uint, unsigned)
DEFINE_ORDERING(long, long)
DEFINE_ORDERING(ulong, unsigned long)
DEFINE_ORDERING(llong, long long)
DEFINE_ORDERING(ullong, unsigned long long)
DEFINE_ORDERING(float, float)
DEFINE_ORDERING(double, double)

/* clang-format off */
#define ORDER(verb, a, b)                                                                          \
    _Generic((a) + (b), int: verb##_int, unsigned: verb##_uint, long: verb##_long,                 \
             unsigned long: verb##_ulong, long long: verb##_llong,                                 \
             unsigned long long: verb##_ullong, float: verb##_float, double: verb##_double)(a, b)
/* clang-format on */
#define MIN(a, b) ORDER(min, a, b)
#define MAX(a, b) ORDER(max, a, b)
#define COMPARE(a, b) ORDER(compare, a, b)
#define CLAMP(value, low, high) MIN(MAX(value, low), high)

/* `a - b`, and zero where that would be negative. */
static inline uint64_t saturating_sub(uint64_t a, uint64_t b)
{
    return a > b ? a - b : 0;
}

/* Time from the instant `then` to the instant `now`; zero if `then` is still to come. */
static inline uint64_t elapsed(uint64_t then, uint64_t now)
{
    return saturating_sub(now, then);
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

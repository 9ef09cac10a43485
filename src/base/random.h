/*
 * Seeded random numbers: Steele, Lea and Flood's SplitMix64. Generated mazes are made from this
 * stream and named on the wire by their seed, so its output must never change.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct random {
    uint64_t state;
};

/* A bijection in which every input bit affects every output bit. */
static inline uint64_t scramble(uint64_t value)
{
    value = (value ^ (value >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    value = (value ^ (value >> 27)) * UINT64_C(0x94d049bb133111eb);
    return value ^ (value >> 31);
}

/* Folds `value` into a running hash. Not for secrets. */
static inline uint64_t hash_fold(uint64_t hash, uint64_t value)
{
    return scramble(hash + UINT64_C(0x9e3779b97f4a7c15) + scramble(value));
}

static inline uint64_t hash_bytes(const void *bytes, size_t length)
{
    uint64_t hash = length;
    for (size_t i = 0; i < length; i++) {
        hash = (hash ^ ((const uint8_t *)bytes)[i]) * UINT64_C(0x100000001b3); /* FNV-1a's step */
    }
    return scramble(hash);
}

static inline struct random random_seeded(uint64_t seed)
{
    return (struct random){.state = scramble(seed)};
}

static inline uint64_t random_next(struct random *random)
{
    random->state += UINT64_C(0x9e3779b97f4a7c15);
    return scramble(random->state);
}

/* From 0 to `bound` - 1; zero when the bound is zero. */
static inline uint32_t random_below(struct random *random, uint32_t bound)
{
    return (uint32_t)(((random_next(random) >> 32) * bound) >> 32);
}

/* From `low` to `high`, both included. */
static inline uint64_t random_between(struct random *random, uint64_t low, uint64_t high)
{
    return low + random_next(random) % (high - low + 1);
}

/* From 0 up to, but not including, 1. */
static inline double random_unit(struct random *random)
{
    return (double)(random_next(random) >> 11) * 0x1p-53;
}

static inline bool random_chance(struct random *random, double probability)
{
    return probability > 0 && random_unit(random) < probability;
}

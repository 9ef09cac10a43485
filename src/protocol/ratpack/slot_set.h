/* A set of roster slots, one bit each. */
#pragma once

#include "base/units.h"
#include "game/snapshot.h"

enum {
    RATPACK_PLAYERS_MAX = 127,
    PEER_SLOTS = SMALL_GAME_PLAYERS_MAX,
};

struct slot_set {
    uint64_t words[PEER_SLOTS / 64];
};

static inline void slot_set_put(struct slot_set *set, uint32_t slot, bool present)
{
    uint64_t bit = UINT64_C(1) << slot % 64;
    set->words[slot / 64] = present ? set->words[slot / 64] | bit : set->words[slot / 64] & ~bit;
}

static inline bool slot_set_has(const struct slot_set *set, uint32_t slot)
{
    return set->words[slot / 64] >> slot % 64 & 1;
}

static inline uint32_t slot_set_count(const struct slot_set *set)
{
    uint32_t count = 0;
    for (size_t i = 0; i < COUNT_OF(set->words); i++) {
        count += (uint32_t)__builtin_popcountll(set->words[i]);
    }
    return count;
}

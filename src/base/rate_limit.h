/* Allows so many events in each second. */
#pragma once

#include "base/units.h"

#include <stdbool.h>

struct rate_limit {
    uint32_t per_second;
    uint32_t used;
    uint64_t second;
};

static inline bool rate_limit_allows(struct rate_limit *limit, uint64_t now_ns)
{
    if (limit->second != now_ns / NS_PER_S) {
        limit->second = now_ns / NS_PER_S;
        limit->used = 0;
    }
    if (limit->used == limit->per_second) {
        return false;
    }
    limit->used++;
    return true;
}

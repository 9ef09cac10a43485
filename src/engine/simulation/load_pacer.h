/* Tops up what a node sends to a rate that its command sets, a millisecond at a time. */
#pragma once

#include "base/units.h"

#include <stdatomic.h>
#include <stdbool.h>

/* Shared by all the nodes of a command. Each sends its robots' share. */
struct load_order {
    _Atomic uint32_t per_s;    /* zero for none */
    _Atomic bool rests_robots; /* whose play would be more than that */
    uint32_t robots;
};

struct load_pacer {
    const struct load_order *order; /* may be NULL */
    uint32_t robots;
    uint32_t per_s; /* of the order that is being followed */
    bool rests_robots;
    double owed;
    uint64_t sent;     /* at the last call */
    uint64_t paced_ns; /* zero while there is no load */
};

/* How many datagrams to send now, given all that the node has tried to send so far. */
uint32_t load_pacer_due(struct load_pacer *pacer, uint64_t sent, uint64_t now_ns);

/* True if `rests_robots` has just changed. */
bool load_pacer_follow_rest(struct load_pacer *pacer);

/* When to call again, or NEVER. */
static inline uint64_t load_pacer_next_ns(const struct load_pacer *pacer)
{
    return pacer->paced_ns != 0 ? pacer->paced_ns + NS_PER_MS : NEVER;
}

/* A run's traffic and losses, second by second from the start of play. */
#pragma once

#include "base/memory_region.h"
#include "base/statistics/network_figures.h"

struct timeline {
    uint64_t origin_ns;
    struct timeline_second totals; /* at the last note */
    struct timeline_second *seconds;
    uint32_t second_count;
    struct path_second *losses;
    uint32_t loss_count;
    bool is_partial; /* it had no room for some second, or for some path's loss */
};

void timeline_init(struct timeline *timeline, struct region *region, uint64_t now_ns);

/* Play begins. All that came before counts in its first second. */
void timeline_restart(struct timeline *timeline, uint64_t now_ns);

/* Takes running totals, but for `lost`. */
void timeline_note(struct timeline *timeline, struct timeline_second totals, uint64_t now_ns);

/* Spreads a loss evenly over the time in which it must have happened. */
void timeline_add_loss(struct timeline *timeline, ip_address from, uint64_t lost, uint64_t since_ns,
                       uint64_t until_ns);

/* For datagrams that came after all, or were not the network's loss. The latest go first. */
void timeline_take_back_loss(struct timeline *timeline, ip_address from, uint64_t lost);

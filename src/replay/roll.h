/*
 * Everyone who played, each with the last score that it sent. A spectator forgets those who leave
 * and hides those in another maze; the roll does neither.
 */
#pragma once

#include "base/id_map.h"
#include "protocol/protocol.h"

struct roll {
    struct region region;
    struct id_map places;
    struct roll_entry *entries;
    uint32_t count;
    bool overflowed; /* there were more than PLAYERS_MAX */
};

/* False when memory runs out; release it either way. */
bool roll_init(struct roll *roll);
void roll_take(struct roll *roll, const struct remark *remark, uint64_t at_ns);

/* Leaves out whoever never had a score, such as a player that was refused. Returns how many. */
uint32_t roll_list(const struct roll *roll, struct player_view players[PLAYERS_MAX]);
void roll_release(struct roll *roll);

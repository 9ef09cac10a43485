/* What a result's views are held against: each player as its own node says it is. */
#pragma once

#include "report/result.h"

struct truth {
    struct region region;
    struct player_view *players;
    const struct node_view **owners;
    uint32_t count;
    struct id_map by_id;
    struct id_map by_cell;
    uint32_t *last_seen_by; /* a view's number, plus one */
    bool *is_common_true;   /* for each common view: it has every player, and has them right */
};

/* For a zeroed truth. False when memory runs out. Either way, the caller releases its region. */
bool truth_gather(struct truth *truth, const struct result *result);

static inline bool truth_is_seen_right(const struct player_view *seen,
                                       const struct player_view *real)
{
    return same_pose(seen->pose, real->pose) && seen->score == real->score;
}

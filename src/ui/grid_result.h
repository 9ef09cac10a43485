/* The result of a Grid Clash match, in the form that the podium shows. */
#pragma once

#include "game/grid/grid.h"
#include "game/snapshot.h"

struct grid_result {
    struct match_result match;
    struct standing standings[GRID_OWNER_MAX];
};

/* Ranks the players of `snapshot`. Valid until the next call. */
const struct match_result *grid_result_of(struct grid_result *result,
                                          const struct snapshot *snapshot);

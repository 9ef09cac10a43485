/* What the server's snapshots and a client's have in common. */
#pragma once

#include "game/grid/grid.h"
#include "game/snapshot.h"

#include <stdio.h>

/* The wire has no names, only IDs. */
static inline struct player_view *view_add_owner(struct snapshot *snapshot, const struct grid *grid,
                                                 uint8_t owner)
{
    struct player_view *view = &snapshot->players[snapshot->player_count++];
    *view = (struct player_view){
        .id = owner, .piece = owner, .score = grid->scores[owner], .cells = grid->scores[owner]};
    snprintf(view->name, sizeof view->name, "player %u", owner);
    return view;
}

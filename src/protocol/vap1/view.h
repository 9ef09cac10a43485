/* What the server's snapshots, a client's and a spectator's have in common. */
#pragma once

#include "game/snapshot.h"
#include "protocol/vap1/codec.h"

/* What leaderboards have said. It outranks the grid, whose last snapshot may never have come. */
struct standings {
    bool listed[GRID_OWNER_MAX + 1];
    uint16_t scores[GRID_OWNER_MAX + 1];
};

void standings_take(struct standings *standings, const struct vap1_message *leaderboard);

/* The wire has no names, only IDs. `standings` may be NULL. */
struct player_view *view_add_owner(struct snapshot *snapshot, const struct grid *grid,
                                   const struct standings *standings, uint8_t owner);

/* Everyone but `self` who owns a cell or is listed. */
void view_add_others(struct snapshot *snapshot, const struct grid *grid,
                     const struct standings *standings, uint8_t self);

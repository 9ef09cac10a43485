/* Lists players in a `struct snapshot`, for the server, the client and the spectator. */
#pragma once

#include "game/snapshot.h"
#include "protocol/vap1/codec.h"

/* What leaderboards have said. It outranks the grid, whose last snapshot may never have come. */
struct standings {
    bool listed[GRID_OWNER_MAX + 1];
    uint16_t scores[GRID_OWNER_MAX + 1];
};

/* Records the score of each player that a leaderboard lists. */
void vap1_standings_take(struct standings *standings, const struct vap1_message *leaderboard);

/* Adds one player. The wire has no names, only IDs. `standings` may be NULL. */
struct player_view *vap1_snapshot_add_owner(struct snapshot *snapshot, const struct grid *grid,
                                            const struct standings *standings, uint8_t owner);

/* Adds everyone but `self` who owns a cell or is listed. */
void vap1_snapshot_add_others(struct snapshot *snapshot, const struct grid *grid,
                              const struct standings *standings, uint8_t self);

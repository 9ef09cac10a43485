/* Lists players in a `struct snapshot`, as far as a grid and a leaderboard know them. */
#include "protocol/vap1/snapshot_players.h"

#include <stdio.h>

void vap1_standings_take(struct standings *standings, const struct vap1_message *leaderboard)
{
    for (const struct vap1_result *result = leaderboard->results;
         result < leaderboard->results + leaderboard->result_count; result++) {
        standings->listed[result->player] = true;
        standings->scores[result->player] = result->score;
    }
}

struct player_view *vap1_snapshot_add_owner(struct snapshot *snapshot, const struct grid *grid,
                                            const struct standings *standings, uint8_t owner)
{
    struct player_view *view = &snapshot->players[snapshot->player_count++];
    bool is_listed = standings != NULL && standings->listed[owner];
    *view =
        (struct player_view){.id = owner,
                             .piece = owner,
                             .score = is_listed ? standings->scores[owner] : grid->scores[owner],
                             .cells = grid->scores[owner]};
    snprintf(view->name, sizeof view->name, "player %u", owner);
    return view;
}

void vap1_snapshot_add_others(struct snapshot *snapshot, const struct grid *grid,
                              const struct standings *standings, uint8_t self)
{
    for (unsigned owner = 1; owner <= GRID_OWNER_MAX; owner++) {
        if (owner != self && (grid->scores[owner] > 0 || standings->listed[owner])) {
            vap1_snapshot_add_owner(snapshot, grid, standings, (uint8_t)owner);
        }
    }
}

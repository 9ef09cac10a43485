/* The server keeps the scores, so they come from the snapshot and not from the side channel. */
#include "ui/grid_result.h"

#include "base/units.h"

#include <stdlib.h>
#include <string.h>

const struct match_result *grid_result_of(struct grid_result *result,
                                          const struct snapshot *snapshot)
{
    uint32_t count = MIN(snapshot->player_count, GRID_OWNER_MAX);
    for (uint32_t i = 0; i < count; i++) {
        const struct player_view *player = &snapshot->players[i];
        result->standings[i] = (struct standing){.id = player->id,
                                                 .score = player->score,
                                                 .has_left = player->has_left,
                                                 .is_idle = player->score == 0};
        memcpy(result->standings[i].name, player->name, NAME_SIZE);
    }
    qsort(result->standings, count, sizeof *result->standings, standing_compare);
    result->match = (struct match_result){
        .is_finished = true, .player_count = count, .standings = result->standings};
    return &result->match;
}

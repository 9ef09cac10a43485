/* Gathers every node's own players, and judges each common view once for all who share it. */
#include "report/checks/truth.h"

static bool common_is_true(const struct truth *truth, const struct common_view *common)
{
    uint32_t right = 0;
    EACH_PLAYER(seen, common) {
        uint32_t slot = id_map_get(&truth->by_id, seen->id);
        right += slot != NO_SLOT && truth_is_seen_right(seen, &truth->players[slot]);
    }
    return right == truth->count;
}

bool truth_gather(struct truth *truth, const struct result *result)
{
    uint32_t room = result_local_players(result) + 1;
    truth->players = REGION_ARRAY(&truth->region, struct player_view, room);
    truth->owners = REGION_ARRAY(&truth->region, const struct node_view *, room);
    truth->last_seen_by = REGION_ARRAY(&truth->region, uint32_t, room);
    truth->is_common_true = REGION_ARRAY(&truth->region, bool, result->common_count + 1);
    id_map_init(&truth->by_id, &truth->region, room, 0);
    id_map_init(&truth->by_cell, &truth->region, room, 0);
    for (uint32_t i = 0; i < result->view_count && !truth->region.failed; i++) {
        EACH_PLAYER(player, &result->views[i]) {
            if (player->local) {
                id_map_put(&truth->by_id, player->id, truth->count);
                truth->owners[truth->count] = &result->views[i];
                truth->players[truth->count++] = *player;
            }
        }
    }
    for (uint32_t i = 0; i < result->common_count && !truth->region.failed; i++) {
        truth->is_common_true[i] = common_is_true(truth, result->commons[i]);
    }
    return !truth->region.failed;
}

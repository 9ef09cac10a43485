/* Steps through the players in a fixed order, or picks the one who is closest to a fight. */
#include "ui/follower.h"

#include "base/units.h"

#define STAY_NS (2500 * NS_PER_MS) /* with one player, since quick cuts cannot be followed */

enum {
    CANDIDATES_MAX = 128,
    NEAR_CELLS = 12,
    IN_SIGHT_POINTS = 20,
    SHOT_POINTS = 10,
    CUT_POINTS = 4, /* by which another view must be better */
};

static const struct player_view *next_after(const struct snapshot *snapshot, uint64_t id)
{
    const struct player_view *next = NULL;
    EACH_PLAYER(player, snapshot) {
        next = next == NULL || player->id - id - 1 < next->id - id - 1 ? player : next;
    }
    return next;
}

static int excitement(const struct snapshot *snapshot, const struct player_view *player)
{
    int most = 0;
    for (uint32_t i = 0; i < MIN(snapshot->player_count, CANDIDATES_MAX); i++) {
        const struct player_view *other = &snapshot->players[i];
        int points = other != player ? NEAR_CELLS - cell_distance(player->pose, other->pose) : 0;
        if (points > 0 && cells_ahead(player->pose, other->pose) > 0 &&
            maze_is_clear_between(snapshot->maze, player->pose, other->pose)) {
            points +=
                IN_SIGHT_POINTS + SHOT_POINTS * (player->has_projectile || other->has_projectile);
        }
        most = MAX(most, points);
    }
    return most;
}

static const struct player_view *find_action(const struct snapshot *snapshot,
                                             const struct player_view *best)
{
    int most = best != NULL ? excitement(snapshot, best) + CUT_POINTS : -1;
    for (uint32_t i = 0; i < MIN(snapshot->player_count, CANDIDATES_MAX); i++) {
        int points = excitement(snapshot, &snapshot->players[i]);
        best = points > most ? &snapshot->players[i] : best;
        most = MAX(most, points);
    }
    return best;
}

const struct player_view *follower_choose(struct follower *follower,
                                          const struct snapshot *snapshot, uint64_t now_ns)
{
    if (follower->mode == FOLLOW_NOBODY || snapshot->maze == NULL) {
        return NULL;
    }
    const struct player_view *player = snapshot_find(snapshot, follower->player);
    if (follower->mode == FOLLOW_PLAYER && (follower->wants_next || player == NULL)) {
        player = next_after(snapshot, follower->player);
    } else if (follower->mode == FOLLOW_ACTION &&
               (player == NULL || now_ns - follower->chosen_ns >= STAY_NS)) {
        player = find_action(snapshot, player);
    }
    follower->wants_next = false;
    if (player != NULL && player->id != follower->player) {
        follower->player = player->id;
        follower->chosen_ns = now_ns;
    }
    return player;
}

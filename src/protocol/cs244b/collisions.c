/*
 * Collision detection. Collisions are judged by the rat that stands to lose: each node compares
 * what the wire says of others with where its own rats really are.
 */
#include "protocol/cs244b/collisions.h"

#include <stdlib.h>

static struct pose pose_facing(struct pose cell, struct pose like)
{
    cell.facing = like.facing;
    return cell;
}

/* Both sides ask this of the same two packets, and so get opposite answers. */
static bool must_yield(const struct player *player, const struct peer *rival, uint64_t now_ns)
{
    const struct cell_entry *ours = &player->entry;
    const struct cell_entry *theirs = &rival->entry;

    /* Unless one of those packets was lost. Then the overlap lasts, and GUIDs settle it. */
    if (now_ns - MAX(ours->local_ns, theirs->local_ns) >= HEARTBEAT_NS) {
        return player->guid > rival->guid;
    }
    if (llabs(ours->game_time_ms - theirs->game_time_ms) > SAME_TIME_MS) {
        return ours->game_time_ms > theirs->game_time_ms;
    }
    return ours->crt != theirs->crt ? ours->crt > theirs->crt : player->guid > rival->guid;
}

struct player *collisions_find_loser(const struct collisions *collisions, const struct peer *rival,
                                     uint64_t now_ns)
{
    CELL_INDEX_EACH_AT(slot, &collisions->locals->cells, rival->pose)
    {
        bool rival_stays =
            !collisions->dialect->rivals_yield && !roster_is_local(collisions->roster, rival);
        if (slot != roster_slot(collisions->roster, rival) &&
            (rival_stays || must_yield(&collisions->locals->players[slot], rival, now_ns))) {
            return &collisions->locals->players[slot];
        }
    }
    return NULL;
}

/* A local rat, not the shooter's own, that has been in `cell` since `since_ns` or longer. */
static struct player *player_in_cell(const struct collisions *collisions,
                                     const struct peer *shooter, struct pose cell,
                                     uint64_t since_ns)
{
    CELL_INDEX_EACH_AT(slot, &collisions->locals->cells, cell)
    {
        if (slot != roster_slot(collisions->roster, shooter) &&
            collisions->locals->players[slot].entry.local_ns <= since_ns) {
            return &collisions->locals->players[slot];
        }
    }
    return NULL;
}

/* Section 4.2: a rat meets a projectile unless it came to the cell more than 250 ms after it. */
static bool came_in_time(const struct collisions *collisions, const struct peer *shooter,
                         struct pose cell, int64_t entered_ms)
{
    int64_t step_ms = (int64_t)(collisions->dialect->projectile_step_ns / NS_PER_MS);
    int64_t reached_ms =
        shooter->projectile_time_ms -
        cells_ahead(pose_facing(cell, shooter->projectile), shooter->projectile) * step_ms;
    return !collisions->dialect->has_game_time || entered_ms - reached_ms <= SAME_TIME_MS;
}

/* Whether the projectile met another node's rat in one of the `cells` before `cell`. */
static bool was_stopped_short(const struct collisions *collisions, const struct peer *shooter,
                              struct pose cell, int cells)
{
    cell = pose_facing(cell, shooter->projectile);
    for (int back = 0; back < cells && collisions->dialect->has_game_time; back++) {
        cell = pose_behind(cell);
        if (!maze_is_floor(collisions->roster->arena.maze, cell)) {
            return false;
        }
        CELL_INDEX_EACH_AT(slot, &collisions->roster->arena.rats, cell)
        {
            const struct peer *rat = &collisions->roster->peers[slot];
            if (rat != shooter && !roster_is_local(collisions->roster, rat) &&
                came_in_time(collisions, shooter, cell, rat->entry.game_time_ms)) {
                return true;
            }
        }
    }
    return false;
}

/* Its next step is overdue by game time, and takes it into a wall or another rat. */
static bool has_ended(const struct collisions *collisions, const struct peer *shooter,
                      int64_t at_ms)
{
    int64_t step_ms = (int64_t)(collisions->dialect->projectile_step_ns / NS_PER_MS);
    return collisions->dialect->has_game_time && at_ms - shooter->projectile_time_ms > step_ms &&
           !arena_is_free(&collisions->roster->arena, pose_ahead(shooter->projectile),
                          roster_slot(collisions->roster, shooter));
}

static bool is_struck(const struct collisions *collisions, const struct peer *shooter,
                      const struct player *player)
{
    int64_t entered_ms = player->entry.game_time_ms;
    return came_in_time(collisions, shooter, player->own.rat.pose, entered_ms) &&
           !has_ended(collisions, shooter, entered_ms);
}

/* A local rat that has just stepped out of the projectile's cell into the one that it came from. */
static struct player *find_swapper(const struct collisions *collisions, const struct peer *shooter,
                                   uint64_t now_ns)
{
    struct player *player =
        player_in_cell(collisions, shooter, pose_behind(shooter->projectile), now_ns);
    bool swapped = player != NULL && same_cell(player->own.rat.previous, shooter->projectile) &&
                   now_ns - player->entry.local_ns <= SAME_TIME_MS * NS_PER_MS;
    return swapped ? player : NULL;
}

struct player *collisions_find_victim(const struct collisions *collisions,
                                      const struct peer *shooter, int cells, uint64_t since_ns,
                                      uint64_t now_ns)
{
    enum {
        SKIPPED_CELLS_MAX = 8
    };
    struct player *victim = NULL;

    /* Lost States make a projectile jump. Of the rats that it flew through, the first counts. */
    struct pose cell = shooter->projectile;
    for (int back = 1; back < cells && cells <= SKIPPED_CELLS_MAX; back++) {
        cell = pose_behind(cell);
        struct player *earlier = player_in_cell(collisions, shooter, cell, since_ns);
        victim = earlier != NULL ? earlier : victim;
    }
    if (victim == NULL) {
        victim = player_in_cell(collisions, shooter, shooter->projectile, now_ns);
        victim = victim != NULL && is_struck(collisions, shooter, victim) ? victim : NULL;
    }
    if (victim == NULL && cells != 0) {
        victim = find_swapper(collisions, shooter, now_ns);
    }
    if (victim != NULL &&
        !was_stopped_short(collisions, shooter, victim->own.rat.pose,
                           MIN(cells, SKIPPED_CELLS_MAX) -
                               cells_ahead(pose_facing(victim->own.rat.pose, shooter->projectile),
                                           shooter->projectile))) {
        return victim;
    }
    return NULL;
}

struct player *collisions_find_past_victim(const struct collisions *collisions,
                                           const struct peer *shooter, struct pose projectile,
                                           uint64_t since_ns)
{
    if (shooter->last_hit_ns >= since_ns || !roster_is_visible(collisions->roster, shooter)) {
        return NULL;
    }
    return player_in_cell(collisions, shooter, projectile, since_ns);
}

/* Of several projectiles in the cell, exactly one tags. */
struct peer *collisions_find_shooter(const struct collisions *collisions,
                                     const struct player *player, uint64_t now_ns)
{
    CELL_INDEX_EACH_AT(slot, &collisions->roster->arena.projectiles, player->own.rat.pose)
    {
        struct peer *shooter = &collisions->roster->peers[slot];
        if (slot != player->own.rat.slot &&
            peer_projectile_is_fresh(shooter, collisions->dialect, now_ns) &&
            is_struck(collisions, shooter, player)) {
            return shooter;
        }
    }
    return NULL;
}

bool collisions_struck_remote_rat(const struct collisions *collisions, const struct peer *shooter,
                                  const struct peer *victim)
{
    struct pose cell = pose_facing(victim->pose, shooter->projectile);
    int behind = cells_ahead(cell, shooter->projectile);
    bool is_that_one = (behind >= 0 && behind <= STRUCK_WITHIN_CELLS) ||
                       same_cell(cell, pose_ahead(shooter->projectile));
    return shooter->has_projectile && roster_is_visible(collisions->roster, shooter) &&
           !roster_is_local(collisions->roster, victim) && is_that_one;
}

/*
 * Collisions are judged by the rat that stands to lose: each node compares what the wire says of
 * others with where its own rats really are.
 */
#include "protocol/cs244b/session.h"

static struct pose pose_facing(struct pose cell, struct pose like)
{
    cell.facing = like.facing;
    return cell;
}

/* Both sides ask this of the same two packets, and so get opposite answers. */
static bool must_yield(const struct player *player, const struct peer *rival, uint64_t now_ns)
{
    const struct entry *ours = &player->entry;
    const struct entry *theirs = &rival->entry;

    /* Unless one of those packets was lost. Then the overlap lasts, and GUIDs settle it. */
    if (now_ns - MAX(ours->local_ns, theirs->local_ns) >= HEARTBEAT_NS) {
        return player->guid > rival->guid;
    }
    if (llabs(ours->game_time_ms - theirs->game_time_ms) > SAME_TIME_MS) {
        return ours->game_time_ms > theirs->game_time_ms;
    }
    return ours->crt != theirs->crt ? ours->crt > theirs->crt : player->guid > rival->guid;
}

static struct player *find_loser(struct cs244b *session, const struct peer *rival, uint64_t now_ns)
{
    CELL_INDEX_EACH_AT(slot, &session->player_cells, rival->pose)
    {
        bool rival_stays = !session->dialect->rivals_yield && !is_local(session, rival);
        if (slot != slot_of(session, rival) &&
            (rival_stays || must_yield(&session->players[slot], rival, now_ns))) {
            return &session->players[slot];
        }
    }
    return NULL;
}

void collide_with_rat(struct cs244b *session, const struct peer *rival, uint64_t now_ns)
{
    struct player *loser = find_loser(session, rival, now_ns);
    if (loser != NULL) {
        rat_retreat(&loser->rat, &session->arena, &session->random);
        outbound_send_state(session, loser, 0, now_ns); /* CRT 0 wins the old cell back */
    }
}

/* A local rat, not the shooter's own, that has been in `cell` since `since_ns` or longer. */
static struct player *find_victim(struct cs244b *session, const struct peer *shooter,
                                  struct pose cell, uint64_t since_ns)
{
    CELL_INDEX_EACH_AT(slot, &session->player_cells, cell)
    {
        if (slot != slot_of(session, shooter) &&
            session->players[slot].entry.local_ns <= since_ns) {
            return &session->players[slot];
        }
    }
    return NULL;
}

/* Section 4.2: a rat meets a projectile unless it came to the cell more than 250 ms after it. */
static bool came_in_time(const struct cs244b *session, const struct peer *shooter, struct pose cell,
                         int64_t entered_ms)
{
    int64_t step_ms = (int64_t)(session->dialect->projectile_step_ns / NS_PER_MS);
    int64_t reached_ms =
        shooter->projectile_time_ms -
        cells_ahead(pose_facing(cell, shooter->projectile), shooter->projectile) * step_ms;
    return !session->dialect->has_game_time || entered_ms - reached_ms <= SAME_TIME_MS;
}

/* Whether the projectile met another node's rat in one of the `cells` before `cell`. */
static bool was_stopped_short(const struct cs244b *session, const struct peer *shooter,
                              struct pose cell, int cells)
{
    cell = pose_facing(cell, shooter->projectile);
    for (int back = 0; back < cells && session->dialect->has_game_time; back++) {
        cell = pose_behind(cell);
        if (!maze_is_floor(session->arena.maze, cell)) {
            return false;
        }
        CELL_INDEX_EACH_AT(slot, &session->arena.rats, cell)
        {
            const struct peer *rat = &session->peers[slot];
            if (rat != shooter && !is_local(session, rat) &&
                came_in_time(session, shooter, cell, rat->entry.game_time_ms)) {
                return true;
            }
        }
    }
    return false;
}

/* Its next step is overdue by game time, and takes it into a wall or another rat. */
static bool has_ended(const struct cs244b *session, const struct peer *shooter, int64_t at_ms)
{
    int64_t step_ms = (int64_t)(session->dialect->projectile_step_ns / NS_PER_MS);
    return session->dialect->has_game_time && at_ms - shooter->projectile_time_ms > step_ms &&
           !arena_is_free(&session->arena, pose_ahead(shooter->projectile),
                          slot_of(session, shooter));
}

static bool is_struck(const struct cs244b *session, const struct peer *shooter,
                      const struct player *player)
{
    int64_t entered_ms = player->entry.game_time_ms;
    return came_in_time(session, shooter, player->rat.pose, entered_ms) &&
           !has_ended(session, shooter, entered_ms);
}

static void spend_projectile(struct cs244b *session, struct peer *shooter)
{
    shooter->projectile_spent = true;
    roster_place(session, shooter);
}

void collide_on_tagged(struct cs244b *session, struct peer *shooter, const struct peer *victim)
{
    struct pose cell = pose_facing(victim->pose, shooter->projectile);
    int behind = cells_ahead(cell, shooter->projectile);
    bool is_that_one = (behind >= 0 && behind <= STRUCK_WITHIN_CELLS) ||
                       same_cell(cell, pose_ahead(shooter->projectile));
    if (shooter->has_projectile && is_visible(session, shooter) && !is_local(session, victim) &&
        is_that_one) {
        spend_projectile(session, shooter);
    }
}

static void hit(struct cs244b *session, struct player *victim, struct peer *shooter, uint64_t shot,
                uint64_t now_ns)
{
    if (tags_take(session, victim, shooter, shot, now_ns)) {
        shooter->last_hit_ns = now_ns;
        spend_projectile(session, shooter);
    }
}

/* A local rat that has just stepped out of the projectile's cell into the one that it came from. */
static struct player *find_swapper(struct cs244b *session, const struct peer *shooter,
                                   uint64_t now_ns)
{
    struct player *player = find_victim(session, shooter, pose_behind(shooter->projectile), now_ns);
    bool swapped = player != NULL && same_cell(player->rat.previous, shooter->projectile) &&
                   now_ns - player->entry.local_ns <= SAME_TIME_MS * NS_PER_MS;
    return swapped ? player : NULL;
}

void collide_with_projectile(struct cs244b *session, struct peer *shooter, int cells,
                             uint64_t since_ns, uint64_t now_ns)
{
    enum {
        SKIPPED_CELLS_MAX = 8
    };
    struct player *victim = NULL;

    /* Lost States make a projectile jump. Of the rats that it flew through, the first counts. */
    struct pose cell = shooter->projectile;
    for (int back = 1; back < cells && cells <= SKIPPED_CELLS_MAX; back++) {
        cell = pose_behind(cell);
        struct player *earlier = find_victim(session, shooter, cell, since_ns);
        victim = earlier != NULL ? earlier : victim;
    }
    if (victim == NULL) {
        victim = find_victim(session, shooter, shooter->projectile, now_ns);
        victim = victim != NULL && is_struck(session, shooter, victim) ? victim : NULL;
    }
    if (victim == NULL && cells != 0) {
        victim = find_swapper(session, shooter, now_ns);
    }
    if (victim != NULL &&
        !was_stopped_short(session, shooter, victim->rat.pose,
                           MIN(cells, SKIPPED_CELLS_MAX) -
                               cells_ahead(pose_facing(victim->rat.pose, shooter->projectile),
                                           shooter->projectile))) {
        hit(session, victim, shooter, shooter->projectile_sequence, now_ns);
    }
}

void collide_in_hindsight(struct cs244b *session, struct peer *shooter, struct pose projectile,
                          uint64_t sequence, uint64_t since_ns, uint64_t now_ns)
{
    struct player *victim = find_victim(session, shooter, projectile, since_ns);
    if (victim == NULL || shooter->last_hit_ns >= since_ns || !is_visible(session, shooter)) {
        return;
    }
    bool was_spent = shooter->projectile_spent;
    hit(session, victim, shooter, sequence, now_ns);
    if (projectile.facing != shooter->projectile.facing ||
        cells_ahead(projectile, shooter->projectile) < 0) {
        shooter->projectile_spent = was_spent; /* it has fired again since, and that one is live */
        roster_place(session, shooter);
    }
}

/* Of several projectiles in the cell, exactly one tags. */
void collide_after_step(struct cs244b *session, struct player *player, uint64_t now_ns)
{
    CELL_INDEX_EACH_AT(slot, &session->arena.projectiles, player->rat.pose)
    {
        struct peer *shooter = &session->peers[slot];
        if (slot != player->rat.slot && projectile_is_fresh(session, shooter, now_ns) &&
            is_struck(session, shooter, player)) {
            hit(session, player, shooter, shooter->projectile_sequence, now_ns);
            return;
        }
    }
}

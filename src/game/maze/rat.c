/* Moving, firing and scoring. */
#include "game/maze/rat.h"

#include "game/maze/spawn.h"

int32_t score_for(uint32_t shots, uint32_t tags, uint32_t tagged)
{
    int64_t score =
        (int64_t)shots * SCORE_SHOT + (int64_t)tags * SCORE_TAG + (int64_t)tagged * SCORE_TAGGED;
    return (int32_t)CLAMP(score, INT32_MIN, INT32_MAX);
}

static void count_up(uint32_t *count)
{
    *count += *count < UINT32_MAX;
}

static bool step(struct rat *rat, const struct arena *arena, unsigned direction)
{
    if (!arena_is_free_next_to(arena, rat->pose, direction, rat->slot)) {
        return false;
    }
    rat->previous = rat->pose;
    rat->pose = pose_moved(rat->pose, direction);
    return true;
}

/* A projectile stays one step in the cell of the rat that it met, so that the victim sees it. */
static void move_projectile(struct rat *rat, const struct arena *arena, struct pose target)
{
    rat->projectile = target;
    rat->has_projectile = maze_is_floor(arena->maze, target);
    rat->projectile_spent = !arena_is_free(arena, target, rat->slot);
}

static bool fire(struct rat *rat, const struct arena *arena)
{
    if (rat->has_projectile || arena->holds_fire) {
        return false;
    }
    count_up(&rat->shots);
    move_projectile(rat, arena, pose_ahead(rat->pose));
    return true;
}

bool rat_act(struct rat *rat, const struct arena *arena, enum action action)
{
    switch (action) {
    case ACTION_FORWARD:
        return step(rat, arena, rat->pose.facing);
    case ACTION_BACK:
        return step(rat, arena, direction_opposite(rat->pose.facing));
    case ACTION_TURN_LEFT:
        rat->pose.facing = direction_left(rat->pose.facing);
        return true;
    case ACTION_TURN_RIGHT:
        rat->pose.facing = direction_right(rat->pose.facing);
        return true;
    case ACTION_TURN_ABOUT:
        rat->pose.facing = direction_opposite(rat->pose.facing);
        return true;
    case ACTION_FIRE:
        return fire(rat, arena);
    default:
        return false;
    }
}

void rat_advance_projectile(struct rat *rat, const struct arena *arena)
{
    if (rat->projectile_spent || !arena_is_free(arena, rat->projectile, rat->slot)) {
        rat->has_projectile = false;
    } else {
        move_projectile(rat, arena, pose_ahead(rat->projectile));
    }
}

void rat_place(struct rat *rat, struct pose pose)
{
    rat->pose = pose;
    rat->previous = pose;
}

void rat_take_tag(struct rat *rat, const struct arena *arena, struct random *random)
{
    count_up(&rat->tagged);
    rat_place(rat, spawn_out_of_fire(arena, rat->slot, random));
}

void rat_credit_tag(struct rat *rat)
{
    count_up(&rat->tags);
}

void rat_retreat(struct rat *rat, const struct arena *arena, struct random *random)
{
    struct pose target = rat->previous;
    if (same_cell(target, rat->pose) || !arena_is_free(arena, target, rat->slot)) {
        target = arena_nearest_free(arena, rat->pose, rat->slot, random);
    }
    target.facing = rat->pose.facing;
    rat_place(rat, target);
}

static uint32_t nearest_cells(int count)
{
    return (uint32_t)((UINT64_C(1) << MAX(count, 0)) - 1);
}

__attribute__((always_inline)) static inline struct mazewar_corridor
look(const struct rat *rat, const struct arena *arena, unsigned direction, int cells,
     int threat_cells)
{
    struct pose own = rat->pose;
    if (!maze_contains(arena->maze, own)) {
        return (struct mazewar_corridor){0};
    }
    uint32_t floor = cell_bits_ray(&arena->maze->floor, own, direction) & nearest_cells(cells);
    struct mazewar_corridor corridor = {.open = __builtin_ctzll(~(uint64_t)floor)};

    uint32_t rats = cell_index_ray(&arena->rats, own, direction) & nearest_cells(corridor.open);
    for (; rats != 0 && corridor.rat == 0; rats &= rats - 1) {
        int distance = __builtin_ctz(rats) + 1;
        if (cell_index_confirm(&arena->rats, pose_moved_by(own, direction, distance), rat->slot)) {
            corridor.rat = distance;
            corridor.open = distance - 1;
        }
    }

    uint32_t shots = cell_index_ray(&arena->projectiles, own, direction) &
                     nearest_cells(MIN(corridor.open, threat_cells));
    for (; shots != 0 && corridor.projectile == 0; shots &= shots - 1) {
        int distance = __builtin_ctz(shots) + 1;
        uint32_t shot = cell_index_other(&arena->projectiles,
                                         pose_moved_by(own, direction, distance), rat->slot);
        if (shot != NO_SLOT &&
            arena->projectiles.items[shot].pose.facing == direction_opposite(direction)) {
            corridor.projectile = distance;
        }
    }
    return corridor;
}

struct mazewar_corridor rat_look(const struct rat *rat, const struct arena *arena,
                                 unsigned direction, int cells, int threat_cells)
{
    return look(rat, arena, direction, cells, threat_cells);
}

void rat_look_around(const struct rat *rat, const struct arena *arena, int cells, int threat_cells,
                     struct mazewar_corridor seen[DIRECTIONS])
{
#pragma GCC unroll 4
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        seen[direction] = look(rat, arena, direction, cells, threat_cells);
    }
}

void rat_describe(const struct rat *rat, struct player_view *view)
{
    view->pose = rat->pose;
    view->projectile = rat->projectile;
    view->has_projectile = rat->has_projectile;
    view->score = rat_score(rat);
    view->shots = rat->shots;
    view->tags = rat->tags;
    view->tagged = rat->tagged;
}

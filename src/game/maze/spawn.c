/* Rates cells by their danger, and searches for a good one. */
#include "game/maze/spawn.h"

#include "base/units.h"

enum {
    CROWD = 256, /* rats */
    DRAWS = 64,
    CROWD_DRAWS = 24,
    FAR_CELLS = 20, /* in a large maze, rats further apart would only take longer to meet */
};

static bool is_crowd(const struct arena *arena)
{
    return arena->rats.slots_in_use > CROWD;
}

static bool threatens(const struct arena *arena, struct pose cell, unsigned heading, uint32_t self)
{
    CELL_INDEX_EACH_AT(slot, &arena->projectiles, cell)
    {
        if (slot != self && arena->projectiles.items[slot].pose.facing == heading) {
            return true;
        }
    }
    return cell_index_has_other(&arena->rats, cell, self);
}

/* Cells to the nearest threat down one corridor; SPAWN_SAFE if there is none. */
static int find_threat(const struct arena *arena, struct pose cell, unsigned direction,
                       uint32_t self)
{
    for (int passed = 0;; passed += CELL_RAY_LENGTH) {
        struct pose from = pose_moved_by(cell, direction, passed);
        uint32_t floor = cell_bits_ray(&arena->maze->floor, from, direction);
        uint32_t things = cell_index_ray(&arena->rats, from, direction) |
                          cell_index_ray(&arena->projectiles, from, direction);
        for (things &= floor & ~(floor + 1); things != 0; things &= things - 1) {
            int distance = __builtin_ctz(things) + 1;
            if (threatens(arena, pose_moved_by(from, direction, distance),
                          direction_opposite(direction), self)) {
                return passed + distance;
            }
        }
        if (floor != UINT32_MAX) {
            return SPAWN_SAFE;
        }
    }
}

static int find_nearest_rat(const struct arena *arena, struct pose cell, uint32_t self)
{
    int nearest = FAR_CELLS;
    for (uint32_t slot = 0; slot < arena->rats.slots_in_use && !is_crowd(arena); slot++) {
        const struct cell_index_item *rat = &arena->rats.items[slot];
        if (rat->present && slot != self) {
            nearest = MIN(nearest, cell_distance(cell, rat->pose));
        }
    }
    return nearest;
}

int spawn_rate_cell(const struct arena *arena, struct pose cell, uint32_t self)
{
    if (!arena_is_free(arena, cell, self) ||
        cell_index_has_other(&arena->projectiles, cell, self)) {
        return 0;
    }
    int threat = SPAWN_SAFE;
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        int distance = find_threat(arena, cell, direction, self);
        threat = MIN(threat, distance);
    }
    return threat < SPAWN_SAFE ? threat : SPAWN_SAFE + find_nearest_rat(arena, cell, self);
}

struct spawn_search {
    const struct arena *arena;
    uint32_t self;
    struct pose best;
    int rating;
};

/* The rat's present cell is left out, so that it is seen to move. */
static void consider(struct spawn_search *search, uint32_t index)
{
    const struct arena *arena = search->arena;
    struct pose cell = {.x = (uint16_t)(index % arena->maze->id.width),
                        .y = (uint16_t)(index / arena->maze->id.width)};
    int rating =
        arena_is_free(arena, cell, NO_SLOT) ? spawn_rate_cell(arena, cell, search->self) : 0;
    if (rating > search->rating) {
        search->best = cell;
        search->rating = rating;
    }
}

/* Draws are fair; the sweep after them finds a safe cell if there is one. */
static struct pose find_cell(const struct arena *arena, uint32_t self, struct random *random,
                             int wanted_rating)
{
    struct spawn_search search = {.arena = arena, .self = self};
    uint32_t cells = (uint32_t)arena->maze->id.width * arena->maze->id.height;
    uint32_t draws = is_crowd(arena) ? CROWD_DRAWS : DRAWS;
    uint32_t index = 0;
    for (uint32_t i = 0; i < draws && search.rating < wanted_rating; i++) {
        index = random_below(random, cells);
        consider(&search, index);
    }
    for (uint32_t i = 1; i < cells && search.rating < SPAWN_SAFE && !is_crowd(arena); i++) {
        consider(&search, (index + i) % cells);
    }
    return search.rating > 0 ? arena_face_longest_corridor(arena->maze, search.best)
                             : arena_spawn_pose(arena, random);
}

struct pose spawn_out_of_fire(const struct arena *arena, uint32_t self, struct random *random)
{
    return find_cell(arena, self, random, SPAWN_SAFE);
}

struct pose spawn_apart(const struct arena *arena, uint32_t self, struct random *random)
{
    return find_cell(arena, self, random, SPAWN_SAFE + FAR_CELLS);
}

/* Finding room in the arena. */
#include "game/maze/arena.h"

#include "base/prefetch.h"
#include "base/units.h"

enum {
    SPAWN_DRAWS = 64,
    CORRIDOR_LOOK = 16,
    NEAR_CELLS = 128,
};

void arena_init(struct arena *arena, struct region *region, const struct maze *maze, uint32_t slots)
{
    arena->maze = maze;
    cell_index_init(&arena->rats, region, slots);
    cell_index_init(&arena->projectiles, region, slots);
}

/* Any maze fits, since a node may yet adopt another. */
void arena_speed_up_looking(struct arena *arena, struct region *region)
{
    cell_index_keep_bits(&arena->rats, region, MAZE_SIDE_MAX);
    cell_index_keep_bits(&arena->projectiles, region, MAZE_SIDE_MAX);
}

void arena_prefetch_around(const struct arena *arena, struct pose cell, uint32_t self)
{
    cell_bits_prefetch(&arena->maze->floor, cell);
    cell_index_prefetch(&arena->rats, cell);
    cell_index_prefetch(&arena->projectiles, cell);
    prefetch(&arena->rats.items[self]);
}

static void prefetch_in_sight(const struct maze *maze, const struct cell_index *things,
                              const struct pose *cells, uint32_t count)
{
    const uint32_t *buckets[ARENA_LOOKERS_MAX * DIRECTIONS];
    uint32_t found = 0;
    for (const struct pose *cell = cells; cell < cells + count; cell++) {
#pragma GCC unroll 4
        for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
            uint32_t floor = cell_bits_ray(&maze->floor, *cell, direction);
            uint32_t seen = cell_index_ray(things, *cell, direction) & floor & ~(floor + 1);
            int distance = __builtin_ctz(seen | 1U << 31) + 1;
            buckets[found] = cell_index_bucket(things, pose_moved_by(*cell, direction, distance));
            found += seen != 0;
        }
    }
    for (uint32_t i = 0; i < found; i++) {
        prefetch(buckets[i]);
    }
    for (uint32_t i = 0; i < found; i++) {
        prefetch(&things->items[saturating_sub(*buckets[i] & CELL_INDEX_LINK_MASK, 1)]);
    }
}

void arena_prefetch_in_sight(const struct arena *arena, const struct pose *cells, uint32_t count)
{
    if (arena->rats.occupied.rows != NULL) {
        prefetch_in_sight(arena->maze, &arena->rats, cells, count);
        prefetch_in_sight(arena->maze, &arena->projectiles, cells, count);
    }
}

void arena_remove(struct arena *arena, uint32_t slot)
{
    cell_index_remove(&arena->rats, slot);
    cell_index_remove(&arena->projectiles, slot);
}

struct pose arena_face_longest_corridor(const struct maze *maze, struct pose pose)
{
    int longest = -1;
    for (unsigned direction = 0; direction < DIRECTIONS; direction++) {
        int length = 0;
        for (struct pose cell = pose_moved(pose, direction);
             length < CORRIDOR_LOOK && maze_is_floor(maze, cell);
             cell = pose_moved(cell, direction)) {
            length++;
        }
        if (length > longest) {
            longest = length;
            pose.facing = (uint16_t)direction;
        }
    }
    return pose;
}

struct pose arena_spawn_pose(const struct arena *arena, struct random *random)
{
    const struct maze *maze = arena->maze;
    uint32_t cells = (uint32_t)maze->id.width * maze->id.height;
    struct pose any_floor = {0};
    uint32_t index = 0;

    /* Draws are fair; the sweep after them is sure to end. */
    for (uint32_t attempt = 0; attempt < SPAWN_DRAWS + cells; attempt++) {
        index = attempt < SPAWN_DRAWS ? random_below(random, cells) : (index + 1) % cells;
        struct pose cell = {.x = (uint16_t)(index % maze->id.width),
                            .y = (uint16_t)(index / maze->id.width)};
        if (!maze_is_floor(maze, cell)) {
            continue;
        }
        any_floor = cell;
        if (!cell_index_has_other(&arena->rats, cell, NO_SLOT) &&
            !cell_index_has_other(&arena->projectiles, cell, NO_SLOT)) {
            break;
        }
    }
    return arena_face_longest_corridor(maze, any_floor);
}

static bool listed(const struct pose *cells, size_t count, struct pose cell)
{
    for (size_t i = 0; i < count; i++) {
        if (same_cell(cells[i], cell)) {
            return true;
        }
    }
    return false;
}

struct pose arena_nearest_free(const struct arena *arena, struct pose from, uint32_t self,
                               struct random *random)
{
    struct pose queue[NEAR_CELLS] = {from};
    size_t count = 1;
    for (size_t head = 0; head < count; head++) {
        /* Two losers of one cell should not both pick the same way out. */
        unsigned first = random_below(random, DIRECTIONS);
        for (unsigned turn = 0; turn < DIRECTIONS; turn++) {
            struct pose cell = pose_moved(queue[head], (first + turn) % DIRECTIONS);
            if (!maze_is_floor(arena->maze, cell) || listed(queue, count, cell)) {
                continue;
            }
            if (arena_is_free(arena, cell, self)) {
                return cell;
            }
            if (count < COUNT_OF(queue)) {
                queue[count++] = cell;
            }
        }
    }
    return arena_spawn_pose(arena, random);
}

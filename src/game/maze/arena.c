/* Finding room in the arena. */
#include "game/maze/arena.h"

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

void arena_prefetch_around(const struct arena *arena, struct pose cell)
{
    cell_bits_prefetch(&arena->maze->floor, cell);
    __builtin_prefetch(cell_index_bucket(&arena->rats, cell));
    if (arena->rats.occupied.rows != NULL) {
        cell_bits_prefetch(&arena->rats.occupied, cell);
        cell_bits_prefetch(&arena->projectiles.occupied, cell);
    }
}

void arena_remove(struct arena *arena, uint32_t slot)
{
    cell_index_remove(&arena->rats, slot);
    cell_index_remove(&arena->projectiles, slot);
}

static struct pose facing_longest_corridor(const struct maze *maze, struct pose pose)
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
        if (cell_index_first(&arena->rats, cell) == NO_SLOT &&
            cell_index_first(&arena->projectiles, cell) == NO_SLOT) {
            break;
        }
    }
    return facing_longest_corridor(maze, any_floor);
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

/* The walls. A maze is closed on all sides, connected, and immutable once made. */
#pragma once

#include "base/error.h"
#include "game/maze/cell_bits.h"

enum {
    MAZE_SIDE_MAX = 4096,
    MAZE_GENERATED_SIDE_MIN = 5,
    MAZE_DEFAULT_WIDTH = 32,
    MAZE_DEFAULT_HEIGHT = 16,
};

/* What names a maze on the wire. All zero means unknown. */
struct maze_id {
    uint16_t width;
    uint16_t height;
    uint32_t seed; /* zero unless generated */
    uint32_t checksum;
};

struct maze {
    struct maze_id id;
    uint32_t floor_cells;
    struct cell_bits floor; /* in the same block of memory */
    uint8_t walls[];        /* row by row; 1 is a wall */
};

/* Each of these gives a maze to free(), or NULL when memory runs out. */

/* Solid rock. Carve it, then call maze_finish. */
struct maze *maze_allocate(unsigned width, unsigned height);
struct maze *maze_default(void);

/* Lists the floor and computes the checksum. */
void maze_finish(struct maze *maze);

/* Whether there are two cells for each of `players`, so that all can spawn and move. */
bool maze_check_room(const struct maze *maze, uint32_t players, struct error *error);

static inline bool maze_id_equal(struct maze_id a, struct maze_id b)
{
    return a.width == b.width && a.height == b.height && a.checksum == b.checksum;
}

static inline bool maze_contains(const struct maze *maze, struct pose cell)
{
    return cell.x < maze->id.width && cell.y < maze->id.height;
}

/* Everything outside the maze is wall. */
static inline bool maze_wall_at(const struct maze *maze, int x, int y)
{
    return (unsigned)x >= maze->id.width || (unsigned)y >= maze->id.height ||
           maze->walls[y * maze->id.width + x];
}

/* Of a finished maze. */
static inline bool maze_is_floor(const struct maze *maze, struct pose cell)
{
    return maze_contains(maze, cell) && cell_bits_has(&maze->floor, cell);
}

/* Whether two cells are in one straight corridor. */
bool maze_is_clear_between(const struct maze *maze, struct pose from, struct pose to);

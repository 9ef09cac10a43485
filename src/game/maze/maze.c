/* Making and naming mazes. */
#include "game/maze/maze.h"

#include "base/units.h"

#include <string.h>
#include <zlib.h>

/* Two avenues to duel along, a courtyard between them, and no dead end to be cornered in. */
static const char *const default_rows[MAZE_DEFAULT_HEIGHT] = {
    "################################", //
    "#..........#...................#", //
    "#.###.####.#.###.######.##.###.#", //
    "#.#......#.....#......#..#...#.#", //
    "#.#.####.#####.######.##.###.#.#", //
    "#...#..........................#", //
    "###.#.###.##.######.##.###.#.###", //
    "#.....#...#..........#.#...#...#", //
    "#.###.#.###.#.####.#.#.#.#####.#", //
    "#...#...#...#......#...#.....#.#", //
    "###.###.#.#.###.####.#####.#.#.#", //
    "#..........................#...#", //
    "#.#.####.###.####.###.####.###.#", //
    "#.#.####...#.#....#...#......#.#", //
    "#........#.....##...#...####...#", //
    "################################", //
};

struct maze *maze_allocate(unsigned width, unsigned height)
{
    size_t cells = (size_t)width * height;
    size_t floor_at = sizeof(struct maze) + (cells + 3) / 4 * 4;
    struct maze *maze = calloc(1, floor_at + cell_bits_words(width, height) * sizeof(uint32_t));
    if (maze != NULL) {
        *maze = (struct maze){.id = {.width = (uint16_t)width, .height = (uint16_t)height}};
        maze->floor = cell_bits_in((uint32_t *)((char *)maze + floor_at), width, height);
        memset(maze->walls, 1, cells);
    }
    return maze;
}

void maze_finish(struct maze *maze)
{
    uint32_t cells = (uint32_t)maze->id.width * maze->id.height;
    maze->floor_cells = 0;
    for (struct pose cell = {0}; cell.y < maze->id.height; cell.y++) {
        for (cell.x = 0; cell.x < maze->id.width; cell.x++) {
            if (!maze_wall_at(maze, cell.x, cell.y)) {
                maze->floor_cells++;
                cell_bits_add(&maze->floor, cell);
            } else {
                cell_bits_remove(&maze->floor, cell);
            }
        }
    }
    maze->id.checksum = (uint32_t)crc32(0, maze->walls, cells);
}

struct maze *maze_default(void)
{
    struct maze *maze = maze_allocate(MAZE_DEFAULT_WIDTH, MAZE_DEFAULT_HEIGHT);
    if (maze == NULL) {
        return NULL;
    }
    for (int y = 0; y < MAZE_DEFAULT_HEIGHT; y++) {
        for (int x = 0; x < MAZE_DEFAULT_WIDTH; x++) {
            maze->walls[y * MAZE_DEFAULT_WIDTH + x] = default_rows[y][x] == '#';
        }
    }
    maze_finish(maze);
    return maze;
}

bool maze_check_room(const struct maze *maze, uint32_t players, struct error *error)
{
    if (players > (maze->floor_cells + 1) / 2) {
        return FAIL(error,
                    "a %ux%u maze with %u floor cells has room for %u players, not %u; "
                    "use fewer --robots or a larger --maze",
                    maze->id.width, maze->id.height, maze->floor_cells, (maze->floor_cells + 1) / 2,
                    players);
    }
    return true;
}

bool maze_is_clear_between(const struct maze *maze, struct pose from, struct pose to)
{
    from.facing = direction_towards(from, to);
    while (cells_ahead(from, to) > 0 && maze_is_floor(maze, from)) {
        from = pose_ahead(from);
    }
    return same_cell(from, to);
}

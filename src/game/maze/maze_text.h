/*
 * Mazes as text. Two forms are read:
 *
 *   a drawing   one line for each y; '#' is a wall, and a space or '.' is floor
 *   a table     one row of 0 and 1 for each x, with any C braces, commas and comments
 */
#pragma once

#include "game/maze/maze.h"

/* Room for the largest table, with a comma and a space for each cell, in UTF-16. */
#define MAZE_FILE_BYTES_MAX ((size_t)100 << 20)

enum table_order {
    TABLE_Y_ASCENDS,  /* cell (x, y) is entry [x][y] */
    TABLE_Y_DESCENDS, /* it is entry [x][height - 1 - y], as in the 2012 clients */
};

/*
 * `text` is UTF-8 with "\n" line ends. Returns a maze to free(), or NULL with an error that gives
 * the line and column of the fault.
 */
struct maze *maze_parse(const char *text, size_t length, enum table_order order,
                        struct error *error);

/* The picture of a game that is played on a small flat field. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum board_kind {
    BOARD_NONE,
    BOARD_SNAKE,
    BOARD_GRID,
    BOARD_KINDS,
};

enum {
    BOARD_SIDE_MAX = 32,

    /* A cell holds one of these, or a player's piece, which counts from 1. */
    CELL_EMPTY = 0,
    CELL_PENDING = 253, /* claimed here, and not yet settled */
    CELL_FOOD = 254,
    CELL_WALL = 255,
};

struct board {
    enum board_kind kind;
    uint8_t width;
    uint8_t height;
    uint8_t cells[BOARD_SIDE_MAX][BOARD_SIDE_MAX]; /* by y, then x */
};

static inline const char *board_kind_name(enum board_kind kind)
{
    static const char *const names[BOARD_KINDS] = {"none", "snake", "grid"};
    return names[kind];
}

/* How many cells hold `content`. */
static inline uint32_t board_count(const struct board *board, uint8_t content)
{
    uint32_t count = 0;
    for (int y = 0; y < board->height; y++) {
        for (int x = 0; x < board->width; x++) {
            count += board->cells[y][x] == content;
        }
    }
    return count;
}

static inline bool board_is_full(const struct board *board)
{
    return board->kind != BOARD_NONE &&
           board_count(board, CELL_EMPTY) + board_count(board, CELL_PENDING) == 0;
}

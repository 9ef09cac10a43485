/* Grid Clash's cursor, which claims the cells that it moves over while the claim key is held. */
#pragma once

#include "game/grid/grid.h"
#include "game/input.h"
#include "ui/key.h"

struct grid_cursor {
    struct pose at;
    bool is_taken[GRID_CELLS]; /* or asked for */
    uint64_t held_until_ns;    /* in a terminal, the claim key counts as held until then */
};

/* Notes which cells are taken, since keys come when the snapshot has been released. */
void grid_cursor_take_board(struct grid_cursor *cursor, const struct board *board);

struct input grid_cursor_take_key(struct grid_cursor *cursor, struct key key, uint64_t now_ns);

static inline bool grid_cursor_is_held(const struct grid_cursor *cursor, uint64_t now_ns)
{
    return now_ns < cursor->held_until_ns;
}

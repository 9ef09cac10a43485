/*
 * A terminal that reports no release stops repeating the claim key once an arrow is pressed. So
 * there the key counts as held for as long as presses keep coming.
 */
#include "ui/grid_controls.h"

#include "base/units.h"

#define HELD_NS (1500 * NS_PER_MS)

void grid_cursor_take_board(struct grid_cursor *cursor, const struct board *board)
{
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        cursor->is_taken[cell] = board->cells[cell / GRID_SIDE][cell % GRID_SIDE] != CELL_EMPTY;
    }
}

/* It wraps round the edges. */
static struct pose step(struct pose at, int arrow)
{
    at.x =
        (uint16_t)((at.x + GRID_SIDE + (arrow == PRESS_RIGHT) - (arrow == PRESS_LEFT)) % GRID_SIDE);
    at.y = (uint16_t)((at.y + GRID_SIDE + (arrow == PRESS_DOWN) - (arrow == PRESS_UP)) % GRID_SIDE);
    return at;
}

/* Taken cells are crossed in one move, so a keyboard that repeats faster gains nothing on them. */
static struct pose step_to_free_cell(const struct grid_cursor *cursor, int arrow)
{
    struct pose at = cursor->at;
    for (int steps = 1; steps < GRID_SIDE; steps++) {
        at = step(at, arrow);
        if (!cursor->is_taken[at.y * GRID_SIDE + at.x]) {
            return at;
        }
    }
    return step(cursor->at, arrow);
}

struct input grid_cursor_take_key(struct grid_cursor *cursor, struct key key, uint64_t now_ns)
{
    int code = key_as_arrow(key.code);
    bool is_arrow = code >= PRESS_UP && code <= PRESS_RIGHT;
    bool is_held =
        key.hold == HOLD_UNKNOWN ? grid_cursor_is_held(cursor, now_ns) : key.hold == HOLD_DOWN;
    bool sweeps = code == ' ' || (is_arrow && is_held);
    cursor->held_until_ns = sweeps && key.hold == HOLD_UNKNOWN ? now_ns + HELD_NS : 0;
    if (is_arrow) {
        cursor->at = is_held ? step_to_free_cell(cursor, code) : step(cursor->at, code);
    } else if (code == PRESS_CLICK || code == PRESS_POINT) {
        cursor->at = (struct pose){.x = key.cell.x % GRID_SIDE, .y = key.cell.y % GRID_SIDE};
    }
    if (sweeps || code == PRESS_CLICK || code == '\n') {
        cursor->is_taken[cursor->at.y * GRID_SIDE + cursor->at.x] = true;
        return (struct input){.action = ACTION_CLAIM, .at = cursor->at};
    }
    return (struct input){.action = code == 'r' ? ACTION_PLAY_AGAIN : ACTION_NONE};
}

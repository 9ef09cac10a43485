/* Holding the claim key, on devices that report its release and in a terminal. */
#include "ui/grid_controls.h"

#include "base/units.h"

#include <criterion/criterion.h>

static struct grid_cursor cursor;
static uint64_t now_ns = NS_PER_S;

static bool claims(int code, enum claim_hold hold, uint64_t after_ms)
{
    now_ns += after_ms * NS_PER_MS;
    return grid_cursor_take_key(&cursor, (struct key){.code = code, .hold = hold}, now_ns).action ==
           ACTION_CLAIM;
}

Test(grid_cursor, claims_as_it_moves_only_while_the_key_is_down)
{
    cr_assert(claims(' ', HOLD_DOWN, 0) && claims(PRESS_RIGHT, HOLD_DOWN, 5000));
    cr_assert_not(claims(PRESS_RIGHT, HOLD_UP, 10));
    cr_assert_eq(cursor.at.x, 2);
}

Test(grid_cursor, in_a_terminal_the_key_is_held_until_a_pause_and_enter_claims_one_cell)
{
    cr_assert(claims(' ', HOLD_UNKNOWN, 0) && claims('d', HOLD_UNKNOWN, 1400) &&
              claims(PRESS_DOWN, HOLD_UNKNOWN, 1400));
    cr_assert_not(claims(PRESS_DOWN, HOLD_UNKNOWN, 1500));
    cr_assert(claims('\n', HOLD_UNKNOWN, 10));
    cr_assert_not(claims(PRESS_DOWN, HOLD_UNKNOWN, 10));
}

Test(grid_cursor, crosses_taken_cells_in_one_move_and_a_full_row_one_by_one)
{
    struct board board = {0};
    for (int x = 0; x < GRID_SIDE; x++) {
        board.cells[0][x] = x == 7 ? CELL_EMPTY : x % 2 != 0 ? CELL_PENDING : 3;
    }
    grid_cursor_take_board(&cursor, &board);
    cr_assert(claims(PRESS_LEFT, HOLD_DOWN, 0) && cursor.at.x == 7);
    cr_assert(claims(PRESS_LEFT, HOLD_DOWN, 0) && cursor.at.x == 6);
}

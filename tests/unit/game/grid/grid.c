/* The rules of the grid, and its robot. */
#include "game/grid/grid.h"

#include <criterion/criterion.h>

static struct grid grid;
static bool wanted[GRID_CELLS];

Test(grid, the_first_claim_wins_and_scores_one)
{
    cr_assert_not(grid_claim(&grid, 83, 0));
    cr_assert(grid_claim(&grid, 83, 2));
    cr_assert_not(grid_claim(&grid, 83, 1));
    cr_assert_not(grid_claim(&grid, 83, 2));
    cr_assert(grid.owners[83] == 2 && grid.scores[2] == 1 && grid.scores[1] == 0);
    cr_assert_eq(grid.claimed, 1);
}

Test(grid, a_wanted_cell_is_pending_only_while_it_is_free)
{
    struct board board;
    wanted[83] = wanted[84] = true;
    grid_claim(&grid, 84, 2);
    grid_paint(&grid, wanted, &board);
    cr_assert(board.cells[4][3] == CELL_PENDING && board.cells[4][4] == 2);
    cr_assert_eq(board_count(&board, CELL_EMPTY), 398);
}

Test(grid_robot, chooses_each_free_cell_once_and_then_none)
{
    struct random random = random_seeded(1);
    grid_claim(&grid, 83, 2);
    for (int i = 0; i < 399; i++) {
        unsigned cell = grid_robot_decide(&grid, wanted, BEHAVIOUR_HUNT, &random);
        cr_assert(cell < GRID_CELLS && cell != 83 && !wanted[cell]);
        wanted[cell] = true;
    }
    cr_assert_eq(grid_robot_decide(&grid, wanted, BEHAVIOUR_HUNT, &random), GRID_CELLS);
}

Test(grid_robot, a_hunter_grows_its_territory_but_not_round_the_edge)
{
    struct random random = random_seeded(1);
    wanted[19] = wanted[380] = true;
    for (int i = 0; i < 100; i++) {
        unsigned cell = grid_robot_decide(&grid, wanted, BEHAVIOUR_HUNT, &random);
        cr_assert(cell == 18 || cell == 39 || cell == 360 || cell == 381, "%u", cell);
    }
}

Test(grid_robot, a_still_one_claims_nothing)
{
    struct random random = random_seeded(1);
    cr_assert_eq(grid_robot_decide(&grid, wanted, BEHAVIOUR_STILL, &random), GRID_CELLS);
}

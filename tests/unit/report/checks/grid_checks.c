/* Each of the three end checks, on a grid. */
#include "game/grid/grid.h"
#include "report/checks/checks.h"

#include <criterion/criterion.h>

static struct result *result;

/* Two clients. Player 1 holds the top 15 rows, and player 2 the rest. */
static void finish_match(void)
{
    result = result_create("swarm", "vap1");
    for (uint8_t self = 1; self <= 2; self++) {
        struct node_view *node = result_add_node(result, 2);
        struct grid grid = {0};
        for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
            grid_claim(&grid, cell, cell < 300 ? 1 : 2);
        }
        grid_paint(&grid, NULL, &node->board);
        for (uint8_t id = 1; id <= 2; id++) {
            node->players[id - 1] = (struct player_view){.id = id,
                                                         .piece = id,
                                                         .local = id == self,
                                                         .score = grid.scores[id],
                                                         .cells = grid.scores[id]};
        }
    }
}

static void clean_up(void)
{
    result_destroy(result);
}

TestSuite(grid_checks, .init = finish_match, .fini = clean_up);

static void assert_only_failure(enum check failing)
{
    checks_run(result);
    for (enum check check = 0; check < CHECKS; check++) {
        cr_assert_eq(check_passed(result, check), check != failing, "%s: %s",
                     check_names[check].label, result->faults[check].text);
    }
}

/* Node `index` never saw who took a cell of the other player's. */
static void miss_a_cell(int index)
{
    result->views[index].board.cells[index == 0 ? 19 : 0][0] = CELL_EMPTY;
}

static void swap_two_owners(int index)
{
    result->views[index].board.cells[1][1] = 2;
    result->views[index].board.cells[18][1] = 1;
}

Test(grid_checks, a_sound_match_passes)
{
    cr_assert(checks_run(result));
}

Test(grid_checks, views_disagree_when_owners_differ)
{
    swap_two_owners(1);
    assert_only_failure(CHECK_VIEWS_AGREE);
}

Test(grid_checks, views_disagree_when_one_lacks_a_cell_of_the_full_grid)
{
    miss_a_cell(1);
    checks_run(result);
    cr_assert_not(check_passed(result, CHECK_VIEWS_AGREE));
}

Test(grid_checks, scores_do_not_balance_when_a_point_goes_to_the_wrong_player)
{
    result->views[0].players[0].score++;
    result->views[0].players[1].score--;
    assert_only_failure(CHECK_SCORES_BALANCE);
}

Test(grid_checks, scores_do_not_balance_when_an_owner_is_not_listed)
{
    result->views[0].player_count = 1;
    assert_only_failure(CHECK_SCORES_BALANCE);
}

Test(grid_checks, cells_are_not_exclusive_when_a_player_is_shown_one_that_it_never_claimed)
{
    result->views[0].players[0].cells--;
    assert_only_failure(CHECK_CELLS_EXCLUSIVE);
}

Test(grid_checks, a_leaderboard_may_count_cells_that_no_snapshot_showed)
{
    miss_a_cell(0);
    miss_a_cell(1);
    cr_assert(checks_run(result));
}

Test(grid_checks, such_a_leaderboard_must_still_cover_the_cells_that_were_shown)
{
    miss_a_cell(0);
    miss_a_cell(1);
    result->views[0].players[0].score += 2;
    result->views[0].players[1].score -= 2;
    checks_run(result);
    cr_assert_not(check_passed(result, CHECK_SCORES_BALANCE));
}

Test(grid_checks, such_views_must_still_agree_on_the_cells_that_both_were_shown)
{
    miss_a_cell(0);
    miss_a_cell(1);
    swap_two_owners(1);
    assert_only_failure(CHECK_VIEWS_AGREE);
}

Test(grid_checks, such_views_must_still_agree_on_the_scores)
{
    miss_a_cell(0);
    miss_a_cell(1);
    result->views[0].players[0].score++;
    result->views[0].players[1].score--;
    assert_only_failure(CHECK_VIEWS_AGREE);
}

/* The three checks and JSON, on a game of Snake in which ann has eaten once. */
#include "game/snake/field.h"
#include "report/checks/checks.h"
#include "report/json/result_json.h"

#include <criterion/criterion.h>
#include <string.h>

enum {
    ANN,
    BOB
};

static struct result *result;

/* Node ANN runs ann, and node BOB runs bob. */
static void set_up(void)
{
    struct field field = {
        .snakes =
            {{.id = 1, .lives = 3, .meals = 1, .score = 100, .length = 2, .body = {{3, 1}, {2, 1}}},
             {.id = 2, .lives = 2, .length = 2, .body = {{3, 2}, {2, 2}}}},
        .food_count = 1,
        .food = {{20, 3}}};
    result = result_create("swarm", "snaked");
    result->settled = true;
    for (int owner = ANN; owner <= BOB; owner++) {
        struct node_view *node = result_add_node(result, 2);
        cr_assert_not_null(node);
        node->progress = (struct progress){UINT64_MAX, 40 + owner, UINT64_MAX - 1};
        field_paint(&field, &node->board);
        for (int seat = ANN; seat <= BOB; seat++) {
            node->players[seat] = (struct player_view){.id = seat + 1,
                                                       .local = seat == owner,
                                                       .piece = (uint8_t)(seat + 1),
                                                       .leads = seat == BOB};
            memcpy(node->players[seat].name, seat == ANN ? "ann" : "bob", sizeof "ann");
            snake_describe(&field.snakes[seat], &node->players[seat]);
        }
    }
}

static void tear_down(void)
{
    result_destroy(result);
}

static void expect_only_failure(enum check failing, const char *reason)
{
    cr_assert_not(checks_run(result));
    for (unsigned check = 0; check < CHECKS; check++) {
        cr_assert_eq(check_passed(result, check), check != failing);
    }
    cr_assert_not_null(strstr(result->faults[failing].text, reason), "%s",
                       result->faults[failing].text);
}

TestSuite(board_checks, .init = set_up, .fini = tear_down);

Test(board_checks, pass_on_a_game_at_rest_although_its_nodes_are_a_round_apart)
{
    cr_assert(checks_run(result));
}

Test(board_checks, views_disagree_on_food)
{
    result->views[BOB].board.cells[3][20] = CELL_EMPTY;
    expect_only_failure(CHECK_VIEWS_AGREE, "nodes 0 and 1 have different boards");
}

Test(board_checks, views_disagree_on_the_state_hash_alone)
{
    result->views[BOB].progress.state_hash++;
    expect_only_failure(CHECK_VIEWS_AGREE, "nodes 0 and 1 have different state hashes");
}

Test(board_checks, compare_hashes_only_within_a_round_while_a_stranger_plays)
{
    result->views[BOB].players[BOB].local = false;
    result->views[BOB].progress.state_hash++;
    cr_assert(checks_run(result));
    result->views[BOB].progress.round = result->views[ANN].progress.round;
    expect_only_failure(CHECK_VIEWS_AGREE, "different state hashes");
}

Test(board_checks, scores_do_not_balance_when_one_does_not_follow_from_meals)
{
    result->views[ANN].players[ANN].meals = 2;
    expect_only_failure(CHECK_SCORES_BALANCE, "ann has score 100 after eating 2 times");
}

Test(board_checks, cells_are_not_exclusive_when_one_snake_lies_on_another)
{
    result->views[ANN].board.cells[1][2] = result->views[BOB].board.cells[1][2] = BOB + 1;
    result->views[ANN].board.cells[2][2] = result->views[BOB].board.cells[2][2] = CELL_EMPTY;
    expect_only_failure(CHECK_CELLS_EXCLUSIVE, "ann covers 2 cells, but has 1 on the board");
}

Test(board_checks, survive_json_with_the_board_and_the_progress)
{
    json_t *object = result_to_json(result);
    struct result *copy = result_from_json(object, &(struct error){0});
    json_decref(object);
    cr_assert(copy != NULL && copy->node_count == 2 && checks_run(copy));
    const struct node_view *node = &copy->views[BOB];
    const struct player_view *ann = &node->players[ANN];
    cr_assert(node->board.kind == BOARD_SNAKE && node->board.width == FIELD_WIDTH &&
              node->board.height == FIELD_HEIGHT);
    cr_assert_arr_eq(node->board.cells, result->views[BOB].board.cells, sizeof node->board.cells);
    cr_assert(node->progress.game == UINT64_MAX && node->progress.round == 41 &&
              node->progress.state_hash == UINT64_MAX - 1);
    cr_assert(ann->piece == 1 && ann->cells == 2 && ann->lives == 3 && ann->meals == 1);
    cr_assert(!ann->leads && node->players[BOB].leads);
    result_destroy(copy);
}

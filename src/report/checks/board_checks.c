/*
 * Checks Snake and Grid Clash results. A board is compared with other nodes' boards, and with each
 * player's own account.
 */
#include "report/checks/board_checks.h"

#include <string.h>

bool board_lags_scores(const struct node_view *node)
{
    int64_t total = 0;
    EACH_PLAYER(player, node) {
        total += player->score;
    }
    return node->board.kind == BOARD_GRID && !board_is_full(&node->board) &&
           total == node->board.width * node->board.height;
}

static int32_t score_in(const struct node_view *node, uint64_t id)
{
    EACH_PLAYER(player, node) {
        if (player->id == id) {
            return player->score;
        }
    }
    return 0;
}

/* Two such views have the same scores, and the same owner wherever both know one. */
static bool endings_agree(const struct node_view *a, const struct node_view *b)
{
    bool agree = true;
    EACH_PLAYER(player, a) {
        agree = agree && player->score == score_in(b, player->id);
    }
    for (int y = 0; y < a->board.height; y++) {
        for (int x = 0; x < a->board.width; x++) {
            uint8_t ours = a->board.cells[y][x];
            uint8_t theirs = b->board.cells[y][x];
            agree = agree && (ours == theirs || ours == CELL_EMPTY || theirs == CELL_EMPTY);
        }
    }
    return agree;
}

bool boards_agree(const struct node_view *a, const struct node_view *b, bool comparable)
{
    if (board_lags_scores(a) && board_lags_scores(b)) {
        return endings_agree(a, b);
    }
    bool must_match = comparable || board_is_full(&a->board) || board_is_full(&b->board);
    return !must_match || memcmp(a->board.cells, b->board.cells, sizeof a->board.cells) == 0;
}

bool board_score_follows(const struct player_view *player, const struct node_view *node,
                         struct error *fault)
{
    const struct board *board = &node->board;
    if (board->kind == BOARD_GRID) {
        int64_t unseen = player->score - (int64_t)board_count(board, player->piece);
        return unseen == 0 || (unseen > 0 && board_lags_scores(node)) ||
               FAIL(fault, "%s has score %d with %u cells", player->name, player->score,
                    board_count(board, player->piece));
    }
    return player->score == (int64_t)player->meals * POINTS_FOR_EATING ||
           FAIL(fault, "%s has score %d after eating %u times", player->name, player->score,
                player->meals);
}

/* So a finished match's scores add up to the whole grid. */
bool board_scores_cover_grid(const struct node_view *node, struct error *fault)
{
    const struct board *board = &node->board;
    int64_t unscored = board->width * board->height - board_count(board, CELL_EMPTY) -
                       board_count(board, CELL_PENDING);
    EACH_PLAYER(player, node) {
        unscored -= player->score;
        if (!board_score_follows(player, node, fault)) {
            return false;
        }
    }
    return unscored == 0 || board_lags_scores(node) ||
           FAIL(fault, "%lld claimed cells are in nobody's score", (long long)unscored);
}

/* A board's cell shows one piece, so where two players share a cell, one of them comes up short. */
bool board_pieces_exclusive(const struct player_view *player, const struct board *board,
                            struct error *fault)
{
    uint32_t shown = board_count(board, player->piece);
    return shown == player->cells || FAIL(fault, "%s covers %u cells, but has %u on the board",
                                          player->name, player->cells, shown);
}

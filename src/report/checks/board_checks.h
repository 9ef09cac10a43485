/*
 * The three checks, in the terms of Snake and Grid Clash. Each is false, with an example, if it
 * fails.
 */
#pragma once

#include "report/result.h"

/* A server may send no final grid. Its leaderboard then counts cells that the board lacks. */
bool board_lags_scores(const struct node_view *node);

/* Boards that are not `comparable`, because play goes on, may differ until the match is over. */
bool boards_agree(const struct node_view *a, const struct node_view *b, bool comparable);

bool board_score_follows(const struct player_view *player, const struct node_view *node,
                         struct error *fault);
bool board_scores_cover_grid(const struct node_view *node, struct error *fault);
bool board_pieces_exclusive(const struct player_view *player, const struct board *board,
                            struct error *fault);

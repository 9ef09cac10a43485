/* A player's sums in one match, and the rules that turn them into a place in the standings. */
#pragma once

#include "control/match/marks.h"

struct account {
    struct standing standing;
    const struct match_row *source; /* the row that names it; or NULL */
    uint8_t kept;                   /* the marks of its own rows */
    uint8_t witnessed;              /* the marks of all its rows */
};

/*
 * Joins the accounts of a player that restarted, and in a finished match says who left or never
 * played. It goes by the rows alone, so hosts that have the same rows agree. Returns how many
 * accounts remain, in any order.
 */
uint32_t accounts_settle(struct account *accounts, uint32_t count, bool is_finished);

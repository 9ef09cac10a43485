/* What the phase of a match asks of a node's own rats. */
#pragma once

#include "control/match/keeper.h"
#include "game/input.h"

static inline enum action match_order(const struct match_keeper *keeper, uint64_t now_ns)
{
    if (!match_keeper_holds_fire(keeper, now_ns)) {
        return ACTION_OPEN_FIRE;
    }
    return schedule_clock(&keeper->schedule, now_ns).phase == MATCH_COUNTDOWN ? ACTION_LINE_UP
                                                                              : ACTION_HOLD_FIRE;
}

/*
 * What to tell a node that was last told `given`; ACTION_NONE if it is up to date. It is told to
 * hold its fire before it lines up, so a game that has no line-up may ignore that order.
 */
static inline enum action match_order_next(enum action given, enum action wanted)
{
    if (wanted == given) {
        return ACTION_NONE;
    }
    return wanted == ACTION_LINE_UP && given != ACTION_HOLD_FIRE ? ACTION_HOLD_FIRE : wanted;
}

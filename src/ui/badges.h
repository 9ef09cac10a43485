/* Tells players apart: a badge of its own for each of 16, and a suffix for equal names. */
#pragma once

#include "game/snapshot.h"

enum {
    BADGES = 16,
    BADGED_PLAYERS_MAX = 256, /* a larger game is shown as it is */
};

struct badges {
    uint64_t holders[BADGES]; /* a player keeps its badge while it stays */
    bool is_held[BADGES];
    struct snapshot copy;
    struct player_view players[BADGED_PLAYERS_MAX];
};

/* The snapshot with badges and distinct names. Valid while `snapshot` is, until the next call. */
const struct snapshot *badges_apply(struct badges *badges, const struct snapshot *snapshot);

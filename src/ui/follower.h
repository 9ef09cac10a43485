/* Chooses whose eyes a spectator looks through. */
#pragma once

#include "game/snapshot.h"

enum follow_mode {
    FOLLOW_NOBODY,
    FOLLOW_PLAYER,
    FOLLOW_ACTION,
};

struct follower {
    enum follow_mode mode;
    uint64_t player;
    bool wants_next; /* a key has asked for that */
    uint64_t chosen_ns;
};

/* The player to look through now; NULL for the map. */
const struct player_view *follower_choose(struct follower *follower,
                                          const struct snapshot *snapshot, uint64_t now_ns);

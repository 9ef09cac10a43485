/*
 * Starts a game's robots, matches and lobby. In a game that a party moves to, that waits until the
 * people who follow are in, so that nobody starts behind.
 */
#pragma once

#include "run/added_robots.h"

enum opening_step {
    OPENING_DONE,
    OPENING_AWAITS_PEOPLE,
    OPENING_AWAITS_ROBOTS, /* in a lobby, which it then starts */
};

/* All zero has nothing to do. */
struct game_opening {
    enum opening_step step;
    bool has_followers;
    struct added_robots robots;
    bool sets_matches; /* to `match_ns`, once the person is in the game */
    uint64_t match_ns; /* zero for free play */
    uint64_t due_ns;   /* when the step stops waiting; zero until it has begun */
};

/* No view may be held. */
void game_opening_poll(struct game_opening *opening, const struct party *party, struct run *run);

/* The game of Mazewar that every bucket player runs alike, one round at a time. */
#pragma once

#include "protocol/lockstep/rounds.h"

struct player_state {
    /* In the arena unless it is down: before its spawn, and from a hit to its death. */
    struct rat rat;
    struct tag_tally tags_by;
    struct tag_tally tags_on;
};

struct game_state {
    struct arena arena;
    struct random shared_random; /* the same at every player, and drawn only while a round runs */
    struct player_state players[PEER_SLOTS]; /* by slot in the mesh, so the first is ours */
};

static inline bool game_state_is_rat_down(const struct game_state *state, uint32_t slot)
{
    return !state->arena.rats.items[slot].present;
}

/* Takes the agreed maze, which outlives the state, and seed. The arena must be set up first. */
void game_state_start(struct game_state *state, const struct maze *maze, uint64_t seed);

/* Runs the coming round, whose turns are all in. Returns the hash of the game. */
uint64_t game_state_run_round(struct game_state *state, const struct rounds *rounds);

/*
 * Where a rat appears. A cell is in the line of fire if it shares a straight corridor with another
 * rat, whichever way that one faces, or with a projectile that flies towards it. `self` is the slot
 * of the rat that asks.
 */
#pragma once

#include "game/maze/arena.h"

enum {
    SPAWN_SAFE = MAZE_SIDE_MAX
};

/*
 * Higher is better. In the line of fire, it is the cells to the nearest threat. Out of it, it is
 * SPAWN_SAFE plus, unless the game is a crowd, the distance to the nearest rat.
 */
int spawn_rate_cell(const struct arena *arena, struct pose cell, uint32_t self);

/*
 * A random free cell out of the line of fire, or else the one furthest from its threat. Among
 * hundreds of rats it tries only a few cells, so that its cost does not grow with the game.
 */
struct pose spawn_out_of_fire(const struct arena *arena, uint32_t self, struct random *random);

/* The same, and far from the other rats too. */
struct pose spawn_apart(const struct arena *arena, uint32_t self, struct random *random);

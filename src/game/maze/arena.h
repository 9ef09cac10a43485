/* A maze with the rats and projectiles that a node believes to be in it. */
#pragma once

#include "game/maze/cell_index.h"
#include "game/maze/maze.h"

/* A rat and its projectile have the same slot. `self` below is the slot of the rat that asks. */
struct arena {
    const struct maze *maze;
    struct cell_index rats;
    struct cell_index projectiles;
    bool holds_fire; /* the node's own rats do, between timed matches */
};

void arena_init(struct arena *arena, struct region *region, const struct maze *maze,
                uint32_t slots);

/* For an empty arena that very many robots will look around in, and whose things are all in it. */
void arena_speed_up_looking(struct arena *arena, struct region *region);

/* Starts fetching what a robot in that cell will look at. */
void arena_prefetch_around(const struct arena *arena, struct pose cell);

/* Takes a rat and its projectile out. */
void arena_remove(struct arena *arena, uint32_t slot);

static inline bool arena_is_free(const struct arena *arena, struct pose cell, uint32_t self)
{
    return maze_is_floor(arena->maze, cell) &&
           cell_index_other(&arena->rats, cell, self) == NO_SLOT;
}

/*
 * A random cell with no rat or projectile in it, facing down its longest corridor. In a maze with
 * no such cell, any floor.
 */
struct pose arena_spawn_pose(const struct arena *arena, struct random *random);

/* The free cell fewest steps from `from`, not counting itself; a spawn cell if none is near. */
struct pose arena_nearest_free(const struct arena *arena, struct pose from, uint32_t self,
                               struct random *random);

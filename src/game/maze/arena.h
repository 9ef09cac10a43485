/* A maze with the rats and projectiles that a node believes to be in it. */
#pragma once

#include "game/maze/cell_index.h"
#include "game/maze/maze.h"

enum {
    ARENA_LOOKERS_MAX = 16
};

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
void arena_prefetch_around(const struct arena *arena, struct pose cell, uint32_t self);

/*
 * Once that has come: starts fetching the rats and projectiles that robots in these cells see
 * first. At most ARENA_LOOKERS_MAX, and only worth it after arena_speed_up_looking.
 */
void arena_prefetch_in_sight(const struct arena *arena, const struct pose *cells, uint32_t count);

/* Takes a rat and its projectile out. */
void arena_remove(struct arena *arena, uint32_t slot);

static inline bool arena_is_free(const struct arena *arena, struct pose cell, uint32_t self)
{
    return maze_is_floor(arena->maze, cell) && !cell_index_has_other(&arena->rats, cell, self);
}

/* The same for the next cell along `direction`, from bits that lie with those of `from`. */
static inline bool arena_is_free_next_to(const struct arena *arena, struct pose from,
                                         unsigned direction, uint32_t self)
{
    return maze_contains(arena->maze, from) &&
           (cell_bits_ray(&arena->maze->floor, from, direction) & 1) &&
           !((cell_index_ray(&arena->rats, from, direction) & 1) &&
             cell_index_confirm(&arena->rats, pose_moved(from, direction), self));
}

struct pose arena_face_longest_corridor(const struct maze *maze, struct pose pose);

/*
 * A random cell with no rat or projectile in it, facing down its longest corridor. In a maze with
 * no such cell, any floor. Lockstep players must all draw the same, so the draws may never change.
 */
struct pose arena_spawn_pose(const struct arena *arena, struct random *random);

/* The free cell fewest steps from `from`, not counting itself; a spawn cell if none is near. */
struct pose arena_nearest_free(const struct arena *arena, struct pose from, uint32_t self,
                               struct random *random);

/* Mazes that are made from a size and a seed. Each is to be freed; NULL when memory runs out. */
#pragma once

#include "game/maze/maze.h"

/* Sides from MAZE_GENERATED_SIDE_MIN to MAZE_SIDE_MAX; a seed other than zero. */
struct maze *maze_generate(unsigned width, unsigned height, uint32_t seed);

/* The default maze if `players` have room in it, otherwise a generated one where they do. */
struct maze *maze_for_players(uint32_t players, uint32_t seed);

/* Also NULL when `id` names a maze that only a file can supply. */
struct maze *maze_from_id(struct maze_id id);

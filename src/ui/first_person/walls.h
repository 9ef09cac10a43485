/* Paints the walls, floor and ceiling of the first-person view. */
#pragma once

#include "game/maze/maze.h"
#include "ui/first_person/camera.h"

/* Paints every pixel, and fills in `depth`. */
void paint_walls(struct camera *camera, const struct maze *maze);

/* The camera, and the two painters that see through it. */
#pragma once

#include "game/maze/maze.h"
#include "ui/animation.h"
#include "ui/canvas.h"
#include "ui/first_person/labels.h"

#include <stdbool.h>

struct camera {
    const struct canvas *canvas;
    bool coarse;
    float x;
    float y;
    float forward_x; /* a unit vector; right is (-forward_y, forward_x) */
    float forward_y;
    float focal; /* pixels that one cell spans at a distance of one cell */
    float horizon;
    uint32_t fog;
    float depth[CANVAS_WIDTH_MAX]; /* of the wall in each column */
};

/* How much of a thing at this distance the fog hides. */
static inline float fog_share(float distance)
{
    return 1 - 1 / (1 + 0.16F * distance + 0.006F * distance * distance);
}

/* Paints the walls, floor and ceiling over every pixel, and fills in `depth`. */
void paint_walls(struct camera *camera, const struct maze *maze);

/* Paints the rats and projectiles of the first-person view. */
void paint_sprites(const struct camera *camera, const struct motion *motion, struct labels *labels);

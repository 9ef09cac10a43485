/* The camera, as the painters of walls and of sprites both need it. */
#pragma once

#include "ui/canvas.h"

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

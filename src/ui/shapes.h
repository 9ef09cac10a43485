/* Smooth shapes on a canvas. Each is clipped, and `opacity` runs from 0 to 1. */
#pragma once

#include "ui/canvas.h"

struct area {
    float x;
    float y;
    float width;
    float height;
};

static inline struct area area_inset(struct area area, float by)
{
    return (struct area){area.x + by, area.y + by, area.width - 2 * by, area.height - 2 * by};
}

/* The part of a canvas within `area`, as a canvas of its own. */
struct canvas canvas_part(const struct canvas *canvas, struct area area);

void paint_clear(const struct canvas *canvas, uint32_t colour);
void paint_box(const struct canvas *canvas, struct area area, float corner, uint32_t colour,
               float opacity);
void paint_disc(const struct canvas *canvas, float x, float y, float radius, uint32_t colour,
                float opacity);

/* Two or three whole pixels across, with no smoothing: cheap enough for thousands. */
void paint_dot(const struct canvas *canvas, float x, float y, uint32_t colour);

/* An arrowhead that points along `angle`, in radians from +x towards +y. */
void paint_arrow(const struct canvas *canvas, float x, float y, float radius, float angle,
                 uint32_t colour);

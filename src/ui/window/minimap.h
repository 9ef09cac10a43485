/* Paints a maze from above: the player's small map, and the spectator's overview. */
#pragma once

#include "ui/window/picture.h"

float minimap_paint(const struct picture *picture, struct area room);
void minimap_paint_overview(struct picture *picture, struct area room);

/* A rat or a snake from above: an eye that looks along `facing`. */
void minimap_paint_eye(const struct canvas *canvas, float x, float y, float radius,
                       unsigned facing);

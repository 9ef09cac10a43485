/* The whole screen. */
#pragma once

#include "ui/scene.h"
#include "ui/terminal/pen.h"

/* Returns where the board is, if the game has one. */
struct box layout_draw(struct pen *pen, struct scene *scene, struct box screen);

/* The whole screen. */
#pragma once

#include "ui/scene.h"
#include "ui/terminal/pen.h"

void layout_draw(struct pen *pen, struct scene *scene, struct box screen);

/* The end of a timed match in the terminal. */
#pragma once

#include "ui/scene.h"
#include "ui/terminal/cell_writer.h"

void podium_draw(const struct cell_writer *writer, const struct scene *scene, struct box room);

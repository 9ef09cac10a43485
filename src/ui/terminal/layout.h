/* Draws the whole terminal screen, by giving each panel its place. */
#pragma once

#include "ui/scene.h"
#include "ui/terminal/cell_writer.h"

/* Returns where the board is, if the game has one. */
struct box layout_draw(struct cell_writer *writer, struct scene *scene, struct box screen);

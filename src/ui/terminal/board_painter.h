/* A board in character cells, two columns to a square, and larger where there is room. */
#pragma once

#include "ui/scene.h"
#include "ui/terminal/cell_writer.h"

/* The part of `room` that the board takes. Its width is zero if it does not fit. */
struct box board_place(const struct board *board, struct box room);
void board_draw(const struct cell_writer *writer, const struct scene *scene, struct box box);

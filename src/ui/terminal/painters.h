/* The parts of the terminal screen that have a painter of their own. layout.c places them. */
#pragma once

#include "ui/menu/menu_page.h"
#include "ui/scene.h"
#include "ui/terminal/cell_writer.h"

/* A board in character cells, two columns to a square, and larger where there is room. */
void board_draw(const struct cell_writer *writer, const struct scene *scene, struct box box);

/* The part of `room` that the board takes. Its width is zero if it does not fit. */
struct box board_place(const struct board *board, struct box room);

/* The front screen in the terminal. */
void menu_draw(const struct cell_writer *writer, struct menu_page *page, struct box room);

/* A question or countdown, on a bar across the top of `room`. */
void prompt_draw(const struct cell_writer *writer, const char *text, struct box room);

/*
 * The maze from above. A player's map follows the player and shows nobody else. A spectator's shows
 * everyone, round the scene's pan. Cells are two columns wide where the whole maze then fits.
 */
void map_draw(const struct cell_writer *writer, struct scene *scene, struct box box);

/* The end of a timed match in the terminal. */
void podium_draw(const struct cell_writer *writer, const struct scene *scene, struct box room);

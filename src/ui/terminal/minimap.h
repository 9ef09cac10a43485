/* The maze from above, in characters. */
#pragma once

#include "ui/scene.h"
#include "ui/terminal/cell_writer.h"

/*
 * A player's map follows the player and shows nobody else. A spectator's shows everyone, round the
 * scene's pan. Cells are two columns wide where the whole maze then fits.
 */
void map_draw(const struct cell_writer *writer, struct scene *scene, struct box box);

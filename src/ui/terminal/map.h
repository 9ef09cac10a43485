/* The maze from above, in characters. */
#pragma once

#include "ui/scene.h"
#include "ui/terminal/pen.h"

/*
 * A player's map follows the player and shows nobody else. A spectator's shows everyone, round the
 * scene's pan. Cells are two columns wide where the whole maze then fits.
 */
void map_draw(const struct pen *pen, struct scene *scene, struct box box);

/* The first-person view: walls by ray casting, and rats as eyeballs, as in the first Maze War. */
#pragma once

#include "ui/canvas.h"
#include "ui/first_person/labels.h"
#include "ui/scene.h"

/* `coarse` is for few pixels and few colours: flat shades that a 256-colour palette has. */
void perspective_paint(const struct canvas *canvas, const struct scene *scene, bool coarse,
                       struct labels *labels);

/* The first-person view: walls by ray casting, and rats as eyeballs, as in the first Maze War. */
#pragma once

#include "ui/canvas.h"
#include "ui/scene.h"

enum {
    CANVAS_WIDTH_MAX = 4096,
    LABELS_MAX = 8
};

enum bearing {
    BEARING_TOWARDS,
    BEARING_AWAY,
    BEARING_LEFT,
    BEARING_RIGHT
};

/* A rat in plain sight. The display writes its name, centred above this pixel. */
struct label {
    const struct player_view *player;
    int x;
    int y;
    enum bearing bearing; /* which way it faces, as the viewer sees it */
};

struct labels {
    struct label items[LABELS_MAX]; /* the furthest first */
    int count;
};

/* `coarse` is for few pixels and few colours: flat shades that a 256-colour palette has. */
void perspective_paint(const struct canvas *canvas, const struct scene *scene, bool coarse,
                       struct labels *labels);

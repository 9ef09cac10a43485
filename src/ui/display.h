/* What a terminal or a window must do. Only the render thread calls these. */
#pragma once

#include "ui/scene.h"

/* A printable key is its lower-case ASCII code. */
enum {
    PRESS_UP = 256,
    PRESS_DOWN,
    PRESS_LEFT,
    PRESS_RIGHT,
    PRESS_CLICK,  /* on a cell of the board */
    PRESS_POINT,  /* at one */
    PRESS_REDRAW, /* the display was resized or uncovered */
    PRESS_CLOSE,  /* the display is gone */
};

struct key {
    int code;
    struct pose cell;
};

struct display {
    void (*draw)(struct display *display, struct scene *scene); /* may rein in the scene's pan */

    /* False if no key came within `wait_ns`. */
    bool (*next_key)(struct display *display, uint64_t wait_ns, struct key *key);

    /* Puts things back as they were, and frees the display. */
    void (*close)(struct display *display);
};

/* The window, drawn in software and shown through SDL2. A build may be without it. */
#pragma once

#include "ui/display.h"

enum {
    WINDOW_WIDTH = 1280,
    WINDOW_HEIGHT = 720,
};

bool window_is_built(void);

/* Whether this build has a window, and the environment names a display for it. */
bool window_is_likely(void);

/* NULL, with the reason in `error`. An `unseen` one needs no display, and is for measuring. */
struct display *window_open(bool unseen, struct error *error);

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

enum window_mode {
    WINDOW_USUAL,
    WINDOW_FULL_SCREEN,
    WINDOW_UNSEEN, /* it needs no display, and is for measuring */
};

/* NULL, with the reason in `error`. */
struct display *window_open(enum window_mode mode, struct error *error);

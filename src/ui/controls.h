/* What the keys do. */
#pragma once

#include "game/input.h"
#include "ui/display.h"

/*
 * Peeking and panning change the scene; the rest is input for the game. ACTION_LEAVE is quitting.
 */
struct input controls_apply(struct scene *scene, struct key key);

enum {
    HELP_SIZE = 128
};

/* Names the keys as they are bound. With the usual ones, it fits 79 columns. Returns `text`. */
const char *controls_help(const struct scene *scene, char text[HELP_SIZE]);

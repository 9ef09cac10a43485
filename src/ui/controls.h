/* What the keys do. */
#pragma once

#include "game/input.h"
#include "ui/display.h"

/*
 * Peeking and panning change the scene; the rest is input for the game. ACTION_LEAVE is quitting.
 */
struct input controls_apply(struct scene *scene, struct key key);

/* One line of at most 79 columns. */
const char *controls_help(const struct scene *scene);

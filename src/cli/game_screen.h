/* Showing a run on a screen. */
#pragma once

#include "cli/front_screen.h"

/*
 * Shows the run's first node, until the run ends, or the user quits or picks another game.
 * `greeting` may be empty.
 */
void screen_follow(struct screen *screen, struct run *run, struct front_screen *front,
                   const char *greeting);

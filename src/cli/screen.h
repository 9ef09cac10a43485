/* The render thread's duty cycle when there is a display: keys in, the newest snapshot out. */
#pragma once

#include "cli/run.h"

/* Returns when the user quits or the run ends, with the display closed. */
void screen_follow(struct run *run);

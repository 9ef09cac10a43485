/* A playback on a screen, with pause, speed and seek. */
#pragma once

#include "cli/screen.h"
#include "replay/playback.h"

/* Returns when the user quits. False if the file could not be read again. */
bool viewer_follow(struct screen *screen, struct playback *playback, struct error *error);

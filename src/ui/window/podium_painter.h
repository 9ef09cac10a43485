/* The end of a timed match in the window. */
#pragma once

#include "ui/window/picture.h"

void podium_paint(const struct picture *picture, struct area room);

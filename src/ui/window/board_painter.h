/* Paints the boards of Snake and Grid Clash. */
#pragma once

#include "ui/window/picture.h"

struct area board_paint(struct picture *picture, struct area room);

/* Paints the whole window, by giving each panel its place. */
#pragma once

#include "ui/window/picture.h"

void layout_paint(struct picture *picture);

/* The front screen in the window. */
#pragma once

#include "ui/window/picture.h"

/* It notes in the picture where its rows are, for the mouse. */
void menu_paint(struct picture *picture, struct area room);

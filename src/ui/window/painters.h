/* The boards, the front screen and the podium in the window. layout.c places them. */
#pragma once

#include "ui/window/picture.h"

/* Paints the boards of Snake and Grid Clash. */
struct area board_paint(struct picture *picture, struct area room);

/* The front screen. It notes in the picture where its rows are, for the mouse. */
void menu_paint(struct picture *picture, struct area room);

/* A question or countdown, on a bar across the foot of `room`. */
void prompt_paint(const struct picture *picture, const char *text, struct area room);

/* The end of a timed match in the window. */
void podium_paint(const struct picture *picture, struct area room);

/* What every painter of the window shares: the canvas, the font and the scene. */
#pragma once

#include "ui/label_layout.h"
#include "ui/scene.h"
#include "ui/shapes.h"
#include "ui/window/font.h"

#define BACKDROP 0x0a0d18
#define PANEL 0x151a2b

/* What part of a maze is on show. */
struct viewport {
    float x; /* the middle, in cells */
    float y;
    float zoom;  /* 1 fits the whole maze */
    float scale; /* pixels to a cell, as last drawn */
};

struct picture {
    struct canvas canvas;
    struct font *font;
    struct scene *scene;
    float unit; /* the size of text; everything else is measured in it */
    struct viewport viewport;
    struct area board; /* where the last one was drawn, or the menu's rows */
    uint32_t menu_rows;
    struct label_layout labels; /* of this frame */
};

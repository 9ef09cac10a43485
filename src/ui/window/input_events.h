/* SDL's keys and mouse, as the keys that every display gives. */
#pragma once

#include "ui/display.h"
#include "ui/held_keys.h"
#include "ui/window/picture.h"

#include <SDL.h>

struct events {
    SDL_Window *window;
    struct picture *picture;
    float pixel_size; /* of the canvas, in the mouse's units */

    /* As the last frame had them. */
    bool is_first_person;
    bool has_overview;
    bool takes_escape; /* which otherwise leaves the full screen */
    int grid_side;     /* zero unless there is a grid, or so many rows of a menu, to click on */
    bool has_grid;     /* and not a menu */
    struct keymap keymap;

    struct held_keys held;
    bool is_sweeping;       /* the mouse was pressed on the grid, and is still down */
    struct pose sweep_from; /* the cells between which it last moved */
    struct pose sweep_to;
    int swept; /* cells of that line that have been given as clicks */
    bool lacks_focus;
    int dragged;
    int windowed_width; /* before going to full screen */
    int windowed_height;
};

bool events_next_key(struct events *events, uint64_t wait_ns, struct key *key);
void events_set_full_screen(struct events *events, bool full);

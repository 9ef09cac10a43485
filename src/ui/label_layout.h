/* Places labels so that none covers another. */
#pragma once

#include "ui/shapes.h"

#include <stdbool.h>

enum {
    PLACED_LABELS_MAX = 64
};

struct label_layout {
    struct area placed[PLACED_LABELS_MAX];
    uint32_t count;
};

/* Moves `label` up or down by a few of its own heights if it must. False if it finds no room. */
bool label_layout_place(struct label_layout *layout, struct area *label, float bottom);

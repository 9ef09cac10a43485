/* Where a display should write the names of the rats in the first-person view. */
#pragma once

#include "game/snapshot.h"

enum {
    LABELS_MAX = 8
};

enum bearing {
    BEARING_TOWARDS,
    BEARING_AWAY,
    BEARING_LEFT,
    BEARING_RIGHT
};

/* A rat in plain sight. The display writes its name, centred above this pixel. */
struct label {
    const struct player_view *player;
    int x;
    int y;
    enum bearing bearing; /* which way it faces, as the viewer sees it */
};

struct labels {
    struct label items[LABELS_MAX]; /* the furthest first */
    int count;
};

/* A press of a key, a mouse button or a gamepad's button, as every input device gives it. */
#pragma once

#include "game/pose.h"

/* A printable key is its lower-case ASCII code. */
enum {
    PRESS_ESCAPE = 27,
    PRESS_BACKSPACE = 127,
    PRESS_UP = 256,
    PRESS_DOWN,
    PRESS_LEFT,
    PRESS_RIGHT,
    PRESS_CLICK,   /* on a cell of the board, or a row of the menu */
    PRESS_POINT,   /* at one */
    PRESS_TEXT,    /* only `text` counts */
    PRESS_RELEASE, /* a held key was let go */
    PRESS_UNBOUND, /* a key whose job the user has given to another */
    PRESS_REDRAW,  /* the display was resized or uncovered */
    PRESS_CLOSE,   /* the display is gone */
};

enum {
    FIRST_REPEAT_MS = 230, /* of a held key; the system's is too long for running down a corridor */
    REPEAT_MS = 140,
};

/* Whether the key or button that claims cells was down at another key's press. */
enum claim_hold {
    HOLD_UNKNOWN, /* not every terminal says that a key was let go */
    HOLD_UP,
    HOLD_DOWN,
};

struct key {
    int code;
    struct pose cell;
    int typed; /* the code before the user's bindings apply; zero if it is not from a keyboard */
    char text[32]; /* the bytes that it adds to a name */
    enum claim_hold hold;
    bool is_repeat; /* of a held key, on a device that can tell */
};

/* W, A, S and D stand for the arrows. Any other code stays as it is. */
static inline int key_as_arrow(int code)
{
    switch (code) {
    case 'w':
        return PRESS_UP;
    case 's':
        return PRESS_DOWN;
    case 'a':
        return PRESS_LEFT;
    case 'd':
        return PRESS_RIGHT;
    default:
        return code;
    }
}

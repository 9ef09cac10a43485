/* Turns what curses reads from a terminal into keys. */
#pragma once

#include "ui/key.h"

/* Codes that getch gives for the terminal's focus reports, far above those of curses. */
enum {
    KEYBOARD_FOCUS_IN = 0x4000,
    KEYBOARD_FOCUS_OUT,
};

struct keyboard {
    int last_code; /* a character comes a byte at a time */
};

/* After curses has started. */
void keyboard_init(struct keyboard *keyboard);

struct key keyboard_translate(struct keyboard *keyboard, int code);

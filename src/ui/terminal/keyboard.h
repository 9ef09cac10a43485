/* Turns what curses reads from a terminal into keys. */
#pragma once

#include "ui/held_keys.h"
#include "ui/terminal/key_report.h"
#include "ui/terminal/release_mode.h"

struct keyboard {
    int last_code; /* a character comes a byte at a time */
    bool lacks_focus;
    struct keymap keymap; /* as the last frame had it */
    struct release_mode mode;
    struct key_report_reader reader;
    struct held_keys held;
};

/* After curses has started. */
void keyboard_init(struct keyboard *keyboard);

/*
 * Takes what getch gave. The key's code is zero if that made no key. Ctrl-C and its like come this
 * way while releases are reported, and are sent on as the signals that they would have been.
 */
struct key keyboard_translate(struct keyboard *keyboard, int code, uint64_t now_ms);

/* Before the terminal is given back. No key is held after it. */
void keyboard_stop(struct keyboard *keyboard);

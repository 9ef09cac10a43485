/* The terminal display, on ncursesw. */
#pragma once

#include "ui/display.h"

/* Whether standard input and output are both a terminal. */
bool terminal_is_present(void);

/*
 * There is one terminal, so at most one may be open. NULL on failure. Sets `note` if it had to
 * guess the terminal's type.
 */
struct display *terminal_open(struct note *note, struct error *error);

/*
 * Turns a terminal's reports of key releases on and off. The mode is pushed only on a terminal that
 * has answered a query, and trusted only once it has answered a second with all that was asked for.
 */
#pragma once

#include <signal.h>
#include <stdbool.h>
#include <stdint.h>

#define RELEASE_MODE_POP "\033[<u"

/* All zero is a terminal that has not answered. */
struct release_mode {
    volatile sig_atomic_t is_pushed; /* so that keys may come as reports; a crash must pop it */
    bool is_granted;                 /* so that a release follows every press */
    bool is_refused;
    uint32_t answers_due;
    uint64_t asked_ms;
};

/* Does not wait for the answer. */
void release_mode_ask(struct release_mode *mode);

void release_mode_take_answer(struct release_mode *mode, uint32_t flags);

/*
 * Before curses leaves its screen, which has a mode of its own. Waits a moment for reports that are
 * on their way, which the shell would take for typing. `release_mode_ask` starts it again.
 */
void release_mode_end(struct release_mode *mode);

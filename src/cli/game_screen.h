/* Choosing a display, and showing a run on it. */
#pragma once

#include "cli/node_run.h"
#include "ui/display.h"

struct screen {
    struct display *display; /* NULL when there is nothing to draw on */
    struct scene scene;
    struct error note; /* why there is no window, though one was wanted; for the feed */
    uint64_t frame_ns;
};

/*
 * Opens what --ui asks for, or else the best there is. False only for a terminal that will not do.
 */
bool screen_open(struct screen *screen, const struct options *options, struct error *error);
void screen_close(struct screen *screen);

/* Starts a new scene. */
void screen_begin(struct screen *screen, const char *protocol);

/* The first call after drawing waits out the frame. False when there are no more keys. */
bool screen_next_key(struct screen *screen, struct key *key);

/* Shows the run's first node, until the run ends or the user quits. `greeting` may be empty. */
void screen_follow(struct screen *screen, struct run *run, const char *greeting);

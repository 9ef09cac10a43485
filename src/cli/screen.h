/* What a person sees, hears and presses: a display, the speaker, gamepads and their settings. */
#pragma once

#include "base/text/note.h"
#include "cli/settings_file.h"
#include "options/options.h"
#include "ui/devices/gamepad.h"
#include "ui/devices/speaker.h"
#include "ui/display.h"

struct screen {
    struct display *display; /* NULL when there is nothing to draw on */
    struct speaker_device *speaker;
    struct gamepads *gamepads;
    struct settings_file settings_file;
    struct scene scene;
    struct win_list wins; /* of all the games so far */
    struct note note;     /* trouble with the window or the settings, for the first scene's feed */
    bool is_muted;
    uint64_t frame_ns;
};

/*
 * Opens what --ui or the settings ask for, or else the best there is. False only for a terminal
 * that will not do.
 */
bool screen_open(struct screen *screen, const struct options *options, struct error *error);
void screen_close(struct screen *screen);

/* Starts a new scene. */
void screen_begin(struct screen *screen, const char *protocol);

/* Plays the scene's sounds, and draws it if it has changed. Its snapshot must still be held. */
void screen_present(struct screen *screen, bool has_changed);

/*
 * Gives a key as the user has bound it. The first call after a frame waits that frame out. False
 * when there are no more keys.
 */
bool screen_next_key(struct screen *screen, struct key *key);

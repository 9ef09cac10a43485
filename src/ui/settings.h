/* What a player keeps between games, and its form as text: one `setting = value` to a line. */
#pragma once

#include "game/listing.h"
#include "ui/keymap.h"

#include <stdio.h>

enum display_setting {
    DISPLAY_AUTO,
    DISPLAY_WINDOW,
    DISPLAY_FULL_SCREEN,
    DISPLAY_TERMINAL,
    DISPLAY_SETTINGS
};

extern const char *const display_setting_names[DISPLAY_SETTINGS];

enum {
    VOLUME_MAX = 100
};

struct settings {
    char name[NAME_SIZE]; /* empty for the login name */
    uint32_t volume;
    enum display_setting display;
    struct keymap keymap;
};

struct settings settings_usual(void);

/* Takes one line, which ends at "\n" or NUL. False, with nothing changed, if it is bad. */
bool settings_read_line(struct settings *settings, const char *line, struct error *error);

/*
 * Copies `text`, with new values for whatever differs between `before` and `after`. Comments and
 * all other lines stay as they are, the bad ones too.
 */
void settings_rewrite(const char *text, const struct settings *before, const struct settings *after,
                      FILE *stream);

static inline const char *settings_next_line(const char *line)
{
    while (*line != '\0' && *line++ != '\n') {
    }
    return line;
}

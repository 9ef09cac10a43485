/* The settings file: $XDG_CONFIG_HOME/mazewar/settings.conf. */
#pragma once

#include "ui/settings.h"

#include <limits.h>

struct settings_file {
    char path[PATH_MAX];   /* empty if the environment names no home */
    struct settings saved; /* as they were when last read or written */
    struct settings settings;
    struct error problem; /* the first that reading found; empty if none */
};

/* A missing file is no problem. Others are printed, and the usual values stand in. */
void settings_file_read(struct settings_file *file);

/* Writes what has changed. A file that cannot be read or written is left alone. */
bool settings_file_save(struct settings_file *file, struct error *error);

/* Paths and a ramp's outcome, in words. */
#pragma once

#include "base/statistics/network_figures.h"
#include "base/text/note.h"

enum {
    PATH_NAME_SIZE = 2 * ADDRESS_TEXT_SIZE + 4
};

/* "10.0.0.2 to 10.0.0.3". Returns `name`. */
const char *path_name(const struct path_figures *path, char name[PATH_NAME_SIZE]);

/* A few words on the worst path, for a line of progress. Empty while this host is alone. */
void network_describe_briefly(const struct network_figures *network, struct note *text);

/* The highest rate that held, and what gave way above it. */
void capacity_describe(const struct capacity *capacity, struct note *text);

const char *bottleneck_name(enum bottleneck bottleneck);

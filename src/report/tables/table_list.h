/* The tables that a report can hold, with their titles and columns. */
#pragma once

#include <stddef.h>

enum {
    COLUMNS_MAX = 12,
    PATHS_SHOWN = 20, /* in each table of paths */
};

struct column {
    const char *label;
    const char *path; /* for json_at */
};

struct table {
    const char *key; /* in the document; several tables may show the same rows */
    const char *title;
    const char *note;
    struct column columns[COLUMNS_MAX]; /* after the case; ends with a NULL label */
};

/* Ends with a NULL key. */
extern const struct table tables[];

/* Results from many files: those of one game are merged, and checked as one. */
#pragma once

#include "report/json/json.h"
#include "report/result.h"

struct runs {
    struct run_entry *entries;
    size_t count;
    struct note unread; /* the names of files that were empty or cut off */
    uint32_t unread_count;
};

/* Takes over `result`, whatever happens. `source` names it in tables. */
bool runs_add(struct runs *runs, struct result *result, const char *source, struct error *error);

/* Notes a file that a killed host left. The others are still reported, and fail. */
void runs_add_unread(struct runs *runs, const char *source);

/* Runs the checks, and adds rows to the document. False if a check failed. */
bool runs_tabulate(struct runs *runs, struct path_limits limits, json_t *document);

/* The result, if all the files were of one game; otherwise NULL. */
const struct result *runs_single(const struct runs *runs);
void runs_destroy(struct runs *runs);

/* Puts the main figures of a result's JSON in a row. */
void runs_summarize(const json_t *result, json_t *row);

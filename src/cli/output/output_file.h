/*
 * A file that the user asked for. It is opened before the run, so that a bad path costs no run, and
 * is emptied only when there is something to put in it.
 */
#pragma once

#include "report/result.h"

#include <jansson.h>

struct output {
    const char *path; /* NULL if none was asked for; "-" is standard output */
    FILE *stream;
    bool created;
};

bool output_open(struct output *output, const char *path, struct error *error);

/* Empties the file, and returns its stream. Follow with output_finish. */
FILE *output_begin(struct output *output);
bool output_finish(struct output *output, struct error *error);

/* Closes it unwritten: a file that was there stays as it was. Harmless after output_finish. */
void output_abandon(struct output *output);

/* Begins, prints and finishes, if a file was asked for. Releases `object`. */
bool output_json(struct output *output, json_t *object, struct error *error);

/* Where text for people goes: standard output, unless this has taken it. */
FILE *output_text_stream(const struct output *output);

/* Prints the summary, writes the JSON, and returns the exit status that the checks call for. */
int output_result(struct output *json, const struct result *result);

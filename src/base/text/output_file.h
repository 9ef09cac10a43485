/*
 * A file that the user asked for. It is opened before the run, so that a bad path costs no run, and
 * is emptied only when there is something to put in it.
 */
#pragma once

#include "base/error.h"

#include <stdio.h>

struct output {
    const char *path; /* NULL if none was asked for; "-" is standard output */
    FILE *stream;
    bool created;
};

bool output_is_fifo(const char *path);

/* For a FIFO it waits until there is a reader. */
bool output_open(struct output *output, const char *path, struct error *error);

/* Empties the file, and returns its stream. Follow with output_finish. */
FILE *output_begin(struct output *output);
bool output_finish(struct output *output, struct error *error);

/* Closes it unwritten: a file that was there stays as it was. Harmless after output_finish. */
void output_abandon(struct output *output);

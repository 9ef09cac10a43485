/*
 * The ways that `bench` and `report` give out a document: text, --json, --csv, --html and --hgrm.
 */
#pragma once

#include "cli/output/result_output.h"
#include "options/options.h"

struct publication {
    struct output json;
    struct output csv;
    struct output html;
    bool made_hgrm_folder;
    const char *hgrm_folder;
};

/* Call publication_close either way. */
bool publication_open(struct publication *publication, const struct options *options,
                      struct error *error);

/* `object` is what --json gets. It says what could not be written, and then is false. */
bool publication_write(struct publication *publication, const json_t *document, json_t *object);
void publication_close(struct publication *publication);

/* How a command ends: its summary for people, its JSON, and its exit status. */
#pragma once

#include "base/text/output_file.h"
#include "report/result.h"

#include <jansson.h>

/* Begins, prints and finishes, if a file was asked for. Releases `object`. */
bool output_json(struct output *output, json_t *object, struct error *error);

/* Where text for people goes: standard output, unless this has taken it. */
FILE *output_text_stream(const struct output *output);

/* Prints the summary, writes the JSON, and returns the exit status that the checks call for. */
int output_result(struct output *json, const struct result *result);

/* A run's paths and ramp as rows of a report's tables, and as series for its charts. */
#pragma once

#include "base/statistics/network_figures.h"
#include "report/json/json.h"

/* `result` is the run as JSON, and `run` its row, which must have its "case". */
void network_add_rows(const struct network_figures *network, const json_t *result, json_t *run,
                      json_t *document);

/* Calls `show` with the figures of each run in the document that has any. */
void network_each_run(const json_t *document,
                      void (*show)(const struct network_figures *network, const char *run,
                                   FILE *stream),
                      FILE *stream);

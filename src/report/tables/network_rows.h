/* A run's paths and ramp as rows of a report's tables, and as series for its charts. */
#pragma once

#include "report/json/json.h"
#include "report/verdict/verdict.h"

/* `result` is the run as JSON, and `run` its row, which must have its "case". */
void network_add_rows(const struct network_figures *network, const json_t *result, json_t *run,
                      json_t *document);

/* Calls `show` with the figures and the verdict of each run in the document that has any. */
void network_each_run(const json_t *document,
                      void (*show)(const struct network_figures *network,
                                   const struct network_verdict *verdict, const char *run,
                                   FILE *stream),
                      FILE *stream);

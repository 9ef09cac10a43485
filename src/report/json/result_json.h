/* A result as the JSON object of docs/guides/results.md. All that the checks need reads back. */
#pragma once

#include "report/json/json.h"
#include "report/result.h"

json_t *result_to_json(const struct result *result);

/* The same without any timings, players or views, which are most of a large result. */
json_t *result_figures_to_json(const struct result *result);

/* A result to destroy, or NULL. Its checks have not been run. */
struct result *result_from_json(json_t *object, struct error *error);

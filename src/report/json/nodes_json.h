/*
 * The `nodes` of a JSON result. A node with one view has it in full. A node of independent robots
 * has `views`, each of which lists only how it differs from one of the result's `common_views`.
 */
#pragma once

#include "report/json/json.h"
#include "report/result.h"

/* `object` is the whole result's. */
void nodes_to_json(const struct result *result, json_t *object);
bool nodes_from_json(struct result *result, const json_t *object, struct error *error);

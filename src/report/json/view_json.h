/* Players and nodes' views, as they stand in a JSON result. */
#pragma once

#include "report/json/json.h"
#include "report/result.h"

json_t *player_to_json(const struct player_view *player);
json_t *node_to_json(const struct node_view *node);

/* Adds each to the result. */
bool nodes_from_json(struct result *result, const json_t *nodes, struct error *error);

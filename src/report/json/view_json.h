/* Players and nodes' views, as they stand in a JSON result. */
#pragma once

#include "report/json/json.h"
#include "report/node_view.h"

json_t *player_to_json(const struct player_view *player);

/* With what the checks need of a player in a view. */
json_t *seen_player_to_json(const struct player_view *player);
bool player_from_json(struct player_view *player, const json_t *object);

/* Takes over the reference to `players`. */
json_t *view_to_json(const struct node_view *node, json_t *players);

/* Reads all but the players. */
void view_from_json(struct node_view *node, const json_t *object);

/* Timed matches in a JSON result. */
#pragma once

#include "game/match.h"
#include "report/json/json.h"

/* Finished matches go under "matches", and one that was still running under "current_match". */
void matches_to_json(const struct match_list *list, json_t *result);
bool matches_from_json(struct match_list *list, const json_t *result, struct error *error);

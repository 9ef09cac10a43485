/* The `backlog` of a JSON result, which is null if it was not measured. */
#pragma once

#include "report/json/json.h"
#include "report/result.h"

json_t *backlog_to_json(const struct result *result);
bool backlog_from_json(struct backlog *backlog, const json_t *object, struct error *error);

/* A result's "rejections" and "remarks". */
#pragma once

#include "base/rejection_log.h"
#include "report/json/json.h"

void rejections_to_json(const struct rejection_log *log, json_t *result);

/* A result from an earlier release has none. */
void rejections_from_json(struct rejection_log *log, const json_t *result);

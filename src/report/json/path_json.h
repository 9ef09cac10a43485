/* One path's figures as JSON, and the kinds of value that they are made of. */
#pragma once

#include "base/statistics/network_figures.h"
#include "report/json/json.h"

json_t *path_to_json(const struct path_figures *path);

/* False if it has no valid `from`, `to` or `received`. */
bool path_from_json(struct path_figures *path, const json_t *object);

/* Address zero is "capture". */
json_t *host_to_json(ip_address address);
bool host_from_json(ip_address *address, const json_t *text);

json_t *count_or_null(bool is_known, uint64_t count);
json_t *time_or_null(bool is_known, uint64_t ns, double unit_ns);

/* Zero if it is missing, null or negative. */
uint64_t get_count(const json_t *object, const char *key);
uint64_t get_ns(const json_t *object, const char *key, double unit_ns);

/* Paths, the timeline and a ramp's outcome, to and from a result's JSON. */
#pragma once

#include "base/statistics/network_figures.h"
#include "report/json/json.h"

/* What is not known is null. */
void network_to_json(const struct network_figures *network, json_t *result);

/* A result from a release that measured no paths gives figures of all zeros. */
bool network_from_json(struct network_figures *network, const json_t *result, struct error *error);

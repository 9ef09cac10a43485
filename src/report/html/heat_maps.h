/* A run's paths as coloured HTML tables: host by host, and second by second. */
#pragma once

#include "base/statistics/network_figures.h"

#include <stdio.h>

/* For the page's style sheet. */
extern const char heat_map_style[];

/* Nothing, if there is only one host. */
void heat_maps_print(const struct network_figures *network, FILE *stream);

/* Whether this machine is large enough for a run, estimated before it starts. */
#pragma once

#include "base/text/note.h"
#include "options/options.h"

/* That the options let the run use. */
double capacity_processors(const struct options *options);

/* False unless a swarm needs more of them than that. Then `warning` says what to do. */
bool capacity_lacks_processors(const struct options *options, struct note *warning);

/* False if the views of independent robots, each of `all_players`, would not fit in memory. */
bool capacity_has_memory(const struct options *options, uint32_t all_players, struct error *error);

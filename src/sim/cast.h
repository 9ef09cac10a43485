/* The nodes that a scenario starts with. */
#pragma once

#include "sim/world.h"

uint32_t cast_size(const struct scenario *scenario);

/* Starts the next of them. */
void cast_enter(struct world *world, uint32_t index);

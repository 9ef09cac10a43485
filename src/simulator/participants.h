/* The nodes that a scenario starts with, and those that come later. */
#pragma once

#include "simulator/world.h"

uint32_t participants_size(const struct scenario *scenario);

/* Starts the next of the first ones. */
void participants_enter(struct world *world, uint32_t index);

/* Starts a node with new robots, where `neighbour` is on the network. NULL if the world is full. */
struct sim_node *participants_add_newcomer(struct world *world, const struct sim_node *neighbour);

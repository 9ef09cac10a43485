/* Runs the simulated nodes: it starts and removes them, is their protocols' host, and moves time
 * on. */
#pragma once

#include "simulator/world.h"

/* False when memory runs out; destroy it either way. */
bool world_init(struct world *world, const struct scenario *scenario,
                struct world_observer observer, struct measures *measures);
void world_destroy(struct world *world);

/* NULL, and the world has failed, if it has no room. */
struct sim_node *world_add_node(struct world *world, const struct protocol *protocol,
                                const struct session_config *config);

/* How many nodes a scenario starts with. A server, if there is one, comes first. */
uint32_t participants_size(const struct scenario *scenario);

/* Starts the next of the first ones. The robots are shared out as in a swarm. */
void participants_enter(struct world *world, uint32_t index);

/* Starts a node with new robots, where `neighbour` is on the network. NULL if the world is full. */
struct sim_node *participants_add_newcomer(struct world *world, const struct sim_node *neighbour);

/* The same, with the names and the seat of a node that has gone. */
void participants_come_back(struct world *world, const struct sim_node *gone);

/* Starts a node that has been removed again, at the same address and with nothing remembered. */
void world_restart_node(struct sim_node *node);

/* Without a goodbye. */
void world_remove_node(struct sim_node *node);

/* Has the node die within its next few broadcasts. */
void world_plan_crash(struct sim_node *node, enum strike strike);

/* No fault strikes from now on. */
void world_lift_faults(struct world *world);

/* Runs everything that is due in the next millisecond. */
void world_step(struct world *world);

void world_input(struct sim_node *node, enum action action);

/* From options to the configuration of a node. */
#pragma once

#include "options/options.h"

/* Loads or makes the maze, which the caller frees through setup_release. */
bool setup_session(struct session_config *session, const struct options *options,
                   struct error *error);
void setup_release(struct session_config *session);

/* Without --interface, `lan` chooses the best one, and otherwise the node stays on loopback. */
bool setup_network(struct udp_config *udp, const struct options *options, bool lan,
                   struct error *error);

/* Both of the above, and the engine's own settings. */
bool setup_node(struct node_config *config, const struct options *options, bool lan,
                struct error *error);

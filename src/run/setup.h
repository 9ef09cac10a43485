/* From options to the configuration of a node. */
#pragma once

#include "options/options.h"

/* Loads or makes the maze, which the caller frees through setup_release. */
bool setup_session(struct session_config *session, const struct options *options,
                   struct error *error);
void setup_release(struct session_config *session);

/* That, the network (network_setup.h), and the engine's own settings. */
bool setup_node(struct node_config *config, const struct options *options, bool lan,
                struct error *error);

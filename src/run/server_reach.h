/* What this machine knows of the way to a game's server, which a protocol can only guess at. */
#pragma once

#include "net/udp_socket.h"

/* False if the server is on this machine, or is to be, and cannot be reached there. */
bool server_reach_check(const struct udp_config *udp, struct error *error);

/* For a server that was never heard. If there is no route to it, that replaces the error. */
void server_reach_explain(const struct udp_config *udp, struct error *error);

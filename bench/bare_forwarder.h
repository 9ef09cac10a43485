/* The least that a relay could do: one thread, recvmmsg and sendmmsg, and no cookies or limits. */
#pragma once

#include "net/udp_socket.h"

/*
 * Forwards between whoever says Hello at the port of `lan->group`, and sends a copy to that group.
 * It uses UDP_GRO and UDP_SEGMENT unless `lan->no_offload`. It returns only if it cannot start.
 */
void bare_forwarder_run(const struct udp_config *lan);

/* The entry of Ratpack's `struct protocol` that takes packets. `state` is a `struct ratpack`. */
#pragma once

#include "protocol/protocol.h"

enum verdict ratpack_on_packet(void *state, const struct packet *packet, uint64_t now_ns);

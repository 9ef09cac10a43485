/* The entries of CS244B's `struct protocol` that take packets. `state` is a `struct cs244b`. */
#pragma once

#include "protocol/protocol.h"

void cs244b_prefetch(const void *state, const uint8_t *bytes, size_t length);
enum verdict cs244b_on_packet(void *state, const struct packet *datagram, uint64_t now_ns);

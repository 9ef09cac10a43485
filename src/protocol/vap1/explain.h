/* Says what is wrong with a rejected datagram. */
#pragma once

#include "protocol/protocol.h"

/* As `explain` in `struct protocol`. */
bool vap1_explain(const void *state, const struct packet *packet, struct rejection *why);

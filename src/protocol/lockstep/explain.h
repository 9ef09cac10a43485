/* Says what is wrong with a rejected frame, for both lockstep games and their directory. */
#pragma once

#include "protocol/protocol.h"

/* As `explain` in `struct protocol`. */
bool lockstep_explain(const void *session, const struct packet *packet, struct rejection *why);

/* The VAP-1 spectator, which follows a capture, since the wire has no place for a spectator. */
#pragma once

#include "protocol/protocol.h"

extern const struct protocol vap1_spectator_protocol;

/* False unless `bytes` start with a datagram. Fills in the summary's text only if `wants_text`. */
bool vap1_inspect(const uint8_t *bytes, size_t length, bool wants_text,
                  struct packet_summary *summary);

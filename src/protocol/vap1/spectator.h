/* Following a capture of VAP-1, whose wire has no place for a spectator. */
#pragma once

#include "protocol/protocol.h"

extern const struct protocol vap1_spectator_protocol;

bool vap1_inspect(const uint8_t *bytes, size_t length, bool wants_text,
                  struct packet_summary *summary);

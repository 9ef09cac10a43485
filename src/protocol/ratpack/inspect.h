/* Describes a Ratpack datagram by itself, for those who read captures. */
#pragma once

#include "protocol/protocol.h"

/* False unless `bytes` decode. Fills in the summary's text only if `wants_text`. */
bool ratpack_inspect(const uint8_t *bytes, size_t length, bool wants_text,
                     struct packet_summary *summary);

/* Whether `bytes` are a LocationStatus. */
bool ratpack_is_update(const uint8_t *bytes, size_t length);

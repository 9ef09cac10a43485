/* Summarizes one datagram without a session, for those who read captures. */
#pragma once

#include "protocol/cs244b/dialect.h"
#include "protocol/protocol.h"

/* False unless `bytes` start with a packet of this dialect. The text is written only if wanted. */
bool cs244b_summarize_packet(const struct dialect *dialect, const uint8_t *bytes, size_t length,
                             bool wants_text, struct packet_summary *summary);

/* Section 3.1.4: whether a client's sequence numbers are right, and what they then show. */
#pragma once

#include "control/check/client.h"

/* False for a copy of a packet that was heard before, and for a State older than the latest. */
bool sequence_rules_on_packet(struct checked_client *client,
                              const struct mazewar_cs244b_packet *packet, uint64_t now_ns);

void sequence_rules_conclude(struct checked_client *client);

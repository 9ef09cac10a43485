/*
 * Passes on the latest report of each speaker, so that two hosts that cannot hear each other still
 * know each other's stage and counts. While everyone hears everyone, nothing is passed on.
 *
 * A SIDE_HOSTS body is a list of:
 *
 *   | speaker 8 | address | believed 1 | age, ms 2 | sequence 4 | report, stage, step and detail |
 */
#pragma once

#include "control/side_channel/channel.h"

/* Whether some speaker, or we ourselves, do not hear all whom we know of. */
bool gossip_is_needed(const struct side_channel *channel, uint64_t now_ns);

/* Our own latest report, and as many of the others' as fit. Returns the length. */
size_t gossip_write(struct side_channel *channel, uint8_t *body, size_t room, uint64_t now_ns);

/* `sender` is the datagram's speaker, who need not be known yet. */
void gossip_read(struct side_channel *channel, uint64_t sender, struct side_body body,
                 uint64_t arrived_ns);

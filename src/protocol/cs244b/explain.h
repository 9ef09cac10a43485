/* Says what is wrong with one CS244B datagram. Pure, and far too slow for every packet. */
#pragma once

#include "base/packet.h"
#include "base/rejection.h"
#include "game/maze/maze.h"
#include "protocol/cs244b/dialect.h"

/*
 * True, with the reason, exactly if a node in `maze` rejects the datagram as malformed. With no
 * maze, only a position that is outside every maze is at fault.
 */
bool cs244b_explain(const struct dialect *dialect, const struct maze *maze,
                    const struct packet *datagram, struct rejection *rejection);

/* Whether it is beyond reasonable doubt a datagram of this dialect. */
bool cs244b_reads_well(const struct dialect *dialect, const struct packet *datagram);

/* For a Nickname that decodes. Nodes accept such a name, less its last byte. */
bool cs244b_name_is_unterminated(const struct dialect *dialect, const struct packet *datagram);

/*
 * Names a slip of layout or byte order in `rejection`, if the datagram reads badly as it is and
 * well in that other way. Such a datagram may pass for a good one, from a rat that never moves on.
 */
bool cs244b_find_slip(const struct dialect *dialect, const struct maze *maze,
                      const struct packet *datagram, struct rejection *rejection);

/* Marks a peer as suspected of having left. */
#include "protocol/lockstep/peer.h"

void lockstep_peer_suspect(struct lockstep_peer *peer, uint32_t round, bool silent)
{
    if (peer->standing == STANDING_PRESENT) {
        peer->standing = STANDING_SUSPECT;
        peer->suspected_in_round = round;
        peer->silent = silent;
        peer->unshared = true;
    } else if (peer->standing == STANDING_SUSPECT && peer->silent && !silent) {
        peer->silent = false;
        peer->unshared = true;
    }
}

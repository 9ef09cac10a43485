/* What this node knows of one player: its link, its latest turns, and whether it has departed. */
#pragma once

#include "protocol/lockstep/codec.h"

enum {
    PEER_SLOTS = 128,
    TURNS_KEPT = 4,
};

enum link {
    LINK_NONE,
    LINK_CALLING,
    LINK_UP,   /* also while a closed connection is being dialled again */
    LINK_LOST, /* for good */
};

enum peer_standing {
    STANDING_PRESENT,
    STANDING_SUSPECT, /* we take nothing more from it, and others may yet have more of its turns */
    STANDING_GONE,    /* all agree that we hold its last turn */
};

struct lockstep_peer {
    struct card card; /* the id of a free slot is zero */

    /* Its link: see links.h. */
    endpoint address; /* where this node can call it; zero until one has called the other */
    endpoint stream;
    enum link link;
    uint64_t heard_ns;

    uint32_t token; /* names the link when it is resumed; zero if the peer cannot resume */
    uint32_t frames_received;
    bool is_callee; /* we made the first call */
    bool dialling;  /* `stream` is an unanswered call of ours, or there is none until `dial_ns` */
    uint64_t dial_ns;
    uint32_t calls_declined; /* of its own, in favour of that call */
    bool has_left;           /* it said goodbye, or its machine refused a call */
    bool is_unreachable;     /* the network gave up on its last stream */

    /* Its part in the rounds: see rounds.h. */
    bool member;
    uint32_t last_round; /* of its newest turn */
    struct turn turns[TURNS_KEPT];

    /* Its departure: see departures.h. */
    enum peer_standing standing;
    bool silent; /* suspected without proof that it has left: it may be alive beyond a partition */
    bool unshared;  /* the others have yet to hear what we know of it */
    bool dismissed; /* it has been told */
    uint32_t suspected_in_round;
    bool dropped_by[PEER_SLOTS];
};

/*
 * Makes a suspect of a peer that is present, after `round` has run. `silent` is false if there is
 * proof that it has left; such proof is also recorded for one that is a suspect already.
 */
static inline void lockstep_peer_suspect(struct lockstep_peer *peer, uint32_t round, bool silent)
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

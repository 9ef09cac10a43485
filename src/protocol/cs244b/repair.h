/*
 * Retransmission requests. A State is absolute, so the next one heals most losses. The one thing
 * that can slip through a gap is a projectile that reached a local rat and ended there, and only
 * then do we ask: after a random delay, and not if someone else just did.
 */
#pragma once

#include "protocol/cs244b/local_players.h"
#include "protocol/cs244b/roster.h"

enum {
    MISSING_PACKETS_MAX = 64
};

/* A lost packet that may have carried a projectile through a local rat. */
struct missing_packet {
    uint64_t guid;
    uint64_t sequence;
    uint64_t since_ns; /* when its sender was last heard before the gap */
    uint64_t ask_ns;   /* NEVER once someone has asked */
    uint64_t forget_ns;
    uint32_t asker;
};

struct repair {
    /* Set by the owner; the rest starts as zeros. */
    const struct roster *roster;
    struct local_players *locals;
    struct packet_sender *sender;
    struct random *random;

    uint32_t count;
    struct missing_packet missing[MISSING_PACKETS_MAX];
};

/*
 * Plans Requests for the peer's `missing` packets, if they matter. Call before the peer's record
 * takes in the packet that ended the gap.
 */
void repair_note_gap(struct repair *repair, const struct peer *peer, uint64_t missing,
                     uint64_t now_ns);

/* Someone has asked for this packet, so we will not. */
void repair_note_request(struct repair *repair, struct mazewar_cs244b_subject wanted);

/* True if we were missing this old packet. It was then sent after `*since_ns`. */
bool repair_accept(struct repair *repair, const struct mazewar_cs244b_packet *packet,
                   uint64_t *since_ns);

/* Sends the Requests that are due, and forgets packets that never came. */
void repair_tick(struct repair *repair, uint64_t now_ns);

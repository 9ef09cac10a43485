/*
 * Merging with another game on the same group, as after a partition. Its players are strangers:
 * they send game traffic and are no members. One game stops the other with ForceStopGame, and the
 * players that were stopped join it.
 */
#pragma once

#include "protocol/ratpack/local_players.h"

struct game_merge {
    const struct ratpack_roster *roster;
    struct ratpack_sender *sender;
    struct ratpack_players *players;

    uint64_t greeted_ns;             /* when we last sent a LocationStatus for a stranger's sake */
    uint64_t stopped_ns[PEER_SLOTS]; /* when we last sent each a ForceStopGame */
};

enum merge_result {
    MERGE_STAY,
    MERGE_REJOIN, /* our game gives way: the caller must have our players join the other */
};

/* Game traffic has come from a peer that is no member. */
void ratpack_merge_note_stranger(struct ratpack_peer *peer, uint64_t now_ns);

/*
 * If the peer is a stranger, shows it our game and in time tells it to stop. Nobody is told so
 * while we have `just_returned` from a rejoin.
 */
enum merge_result ratpack_merge_review_peer(struct game_merge *merge, struct ratpack_peer *peer,
                                            bool just_returned, uint64_t now_ns);

/* Clears what is kept for a roster slot that has a new ID. */
void ratpack_merge_forget_peer(struct game_merge *merge, uint32_t slot);

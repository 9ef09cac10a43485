/*
 * The record of one peer: what the wire has said about a GUID. Local players are peers too, heard
 * through loopback like anyone else.
 */
#pragma once

#include "game/maze/rat.h"
#include "game/snapshot.h"
#include "protocol/cs244b/dialect.h"

#include <stdalign.h>

enum peer_status {
    PEER_STRANGER, /* heard once: anyone can invent a GUID */
    PEER_MEMBER,
    PEER_TIMED_OUT, /* timed out, and may come back */
    PEER_LEFT,
};

/* The State with which a rat entered its cell. */
struct cell_entry {
    int64_t game_time_ms;
    uint64_t crt;
    uint64_t local_ns; /* when this node sent or heard it */
};

/* The fields that a State touches are in its first two cache lines. */
struct peer {
    alignas(CACHE_LINE) uint64_t guid;
    uint64_t sequence; /* the highest heard */
    uint64_t heard_ns;
    int64_t clock_offset_ms; /* its game time less our local time, over the fastest path seen */
    struct pose pose;
    struct pose projectile;
    int32_t score;
    uint8_t status;
    uint8_t clock_steady; /* States in a row whose timestamps kept pace with our clock */
    bool has_state;
    bool has_projectile;
    bool projectile_spent; /* it has tagged a rat here, and may not tag another */
    bool on_probation;     /* a stranger in a flood of them, kept out of the maze */
    bool in_our_maze;      /* by its own word; with neither of these, it has not said */
    bool in_other_maze;
    bool leaves_garbage; /* in padding, where we send zeros */
    uint8_t audit_slot;  /* its record in the peer audit, plus one; or zero */
    struct cell_entry entry;
    uint64_t projectile_moved_ns;
    uint64_t projectile_sequence; /* of the State that showed it in this cell */
    int64_t projectile_time_ms;   /* and its game time */

    uint64_t last_hit_ns;    /* when its projectile last tagged a local rat */
    uint64_t last_tag_heard; /* sequence number of its latest Tagged, plus one */
    uint64_t credited_floor; /* its tags below this sequence number have left the ledger */
    uint32_t unacked_tags;   /* our Tagged packets that it has yet to acknowledge */
    struct tag_tally tags_by;
    struct tag_tally tags_on;
    char name[NAME_SIZE];
};

static inline struct pose pose_from_wire(struct mazewar_cs244b_position position)
{
    return (struct pose){position.x, position.y, position.direction};
}

static inline bool peer_is_present(const struct peer *peer)
{
    return peer->status == PEER_STRANGER || peer->status == PEER_MEMBER;
}

/* A projectile that has missed two steps belongs to a peer that we have lost touch with. */
static inline bool peer_projectile_is_fresh(const struct peer *peer, const struct dialect *dialect,
                                            uint64_t now_ns)
{
    return peer->has_projectile && !peer->projectile_spent &&
           now_ns - peer->projectile_moved_ns < dialect->projectile_step_ns * 5 / 2;
}

/* How far the projectile has flown since the last State; negative if it is a new projectile. */
static inline int peer_projectile_progress(const struct peer *peer,
                                           const struct mazewar_cs244b_state *state)
{
    struct pose projectile = pose_from_wire(state->projectile);
    bool paid_for_shot = (int64_t)state->score == (int64_t)peer->score + SCORE_SHOT;
    if (!peer->has_projectile || paid_for_shot || projectile.facing != peer->projectile.facing) {
        return -1;
    }
    return cells_ahead(peer->projectile, projectile);
}

/* Records the State's time and CRT if it puts the rat in a new cell. Call before applying it. */
static inline void peer_note_cell_entry(struct peer *peer, const struct mazewar_cs244b_state *state,
                                        int64_t sent_ms, uint64_t now_ns)
{
    if (!peer->has_state || !same_cell(peer->pose, pose_from_wire(state->rat))) {
        peer->entry =
            (struct cell_entry){.game_time_ms = sent_ms, .crt = state->crt, .local_ns = now_ns};
    }
}

/* Copies a State into the record. `progress` is its projectile's, or zero if it has none. */
static inline void peer_apply_state(struct peer *peer, const struct mazewar_cs244b_state *state,
                                    int progress, int64_t sent_ms, uint64_t now_ns)
{
    if (progress != 0) {
        peer->projectile = pose_from_wire(state->projectile);
        peer->projectile_moved_ns = now_ns;
        peer->projectile_sequence = peer->sequence;
        peer->projectile_time_ms = sent_ms;
        peer->projectile_spent = peer->projectile_spent && progress > 0;
    }
    peer->has_projectile = state->has_projectile;
    peer->pose = pose_from_wire(state->rat);
    peer->score = state->score;
    peer->has_state = true;
}

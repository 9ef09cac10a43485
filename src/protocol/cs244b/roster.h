/*
 * The table of peers: who is in the game, and where the wire last showed them. A peer has the same
 * slot in `peers`, the arena and the referee, and local player N is always in slot N.
 */
#pragma once

#include "base/id_map.h"
#include "game/maze/referee.h"
#include "protocol/cs244b/peer.h"
#include "protocol/host.h"

struct roster {
    const struct host *host; /* is told who joins, leaves and times out */
    struct arena arena;      /* peers as the wire shows them */
    struct referee referee;
    struct peer *peers;
    uint32_t peer_room; /* that its tables are hashed for; they have memory for PLAYERS_MAX */
    uint16_t slot_key;  /* a local player's GUID ends in its slot, XOR this */
    struct id_map peer_slots;
    uint32_t peer_count;
    uint32_t local_count;
    uint32_t strangers;
    uint32_t timeout_cursor;
    uint64_t least_heard_ns; /* so far in this sweep for timeouts */
    uint64_t next_sweep_ns;
    uint32_t recycle_cursor;
};

static inline uint32_t roster_slot(const struct roster *roster, const struct peer *peer)
{
    return (uint32_t)(peer - roster->peers);
}

static inline bool roster_is_local(const struct roster *roster, const struct peer *peer)
{
    return roster_slot(roster, peer) < roster->local_count;
}

/* Whether it stands in the arena. */
static inline bool roster_is_visible(const struct roster *roster, const struct peer *peer)
{
    return roster->arena.rats.items[roster_slot(roster, peer)].present;
}

/* Takes memory from `region`. Unless that failed, call roster_start next. It must not be moved. */
void roster_init(struct roster *roster, struct region *region, const struct dialect *dialect,
                 const struct host *host, const struct maze *maze, uint64_t salt);

/* Sizes the tables for `local_count` local players, which roster_add_local then adds. */
void roster_start(struct roster *roster, uint32_t local_count, uint16_t slot_key);

/* Gives a local player the next slot. Call before any remote peer is added. */
void roster_add_local(struct roster *roster, uint64_t guid);

/* NULL if the GUID is unknown. */
struct peer *roster_find(const struct roster *roster, uint64_t guid);

/*
 * Start fetching what a packet from this GUID will need: first where to find its slot and then, a
 * little later, its records. The second returns the likely slot, or NO_SLOT.
 */
void roster_prefetch_slot(const struct roster *roster, uint64_t guid);
uint32_t roster_prefetch_peer(const struct roster *roster, uint64_t guid);

/* A stranger's record for a GUID that has none; NULL if the roster is full of members. */
struct peer *roster_add(struct roster *roster, uint64_t guid, uint64_t now_ns);

/* Makes a member of a stranger that has spoken again, or of a peer that had timed out. */
void roster_admit(struct roster *roster, struct peer *peer);

/* Brings the arena in line with the peer's record, and announces a peer that appears in it. */
void roster_place(struct roster *roster, struct peer *peer);

/* Marks the peer's projectile as having tagged a rat, and takes it out of the arena. */
void roster_spend_projectile(struct roster *roster, struct peer *shooter);

/* Takes the peer out of the arena as PEER_LEFT or PEER_TIMED_OUT. Its record stays. */
void roster_dismiss(struct roster *roster, struct peer *peer, enum peer_status status);

/* How many peers to check for a timeout each tick: a slice, so that no tick costs much. */
uint32_t roster_timeout_checks(const struct roster *roster);

/* Dismisses and returns the next peer that has timed out; NULL once `checks` has run down. */
struct peer *roster_expire_next(struct roster *roster, uint32_t *checks, uint64_t now_ns);

/*
 * The roster: a record for each ID that has been heard, and which of them are in our game.
 *
 * A `peer` is what the wire has said about an ID. Our own players have records too: local player N
 * is always in slot N. Each joins, answers and leaves for itself, but all share this one list.
 */
#pragma once

#include "base/id_map.h"
#include "base/units.h"
#include "game/maze/referee.h"
#include "game/snapshot.h"
#include "protocol/host.h"
#include "protocol/ratpack/codec.h"
#include "protocol/reception.h"

enum {
    RATPACK_PLAYERS_MAX = 127,
    PEER_SLOTS = SMALL_GAME_PLAYERS_MAX,
};

/* A set of roster slots, one bit each. */
struct slot_set {
    uint64_t words[PEER_SLOTS / 64];
};

static inline void slot_set_put(struct slot_set *set, uint32_t slot, bool present)
{
    uint64_t bit = UINT64_C(1) << slot % 64;
    set->words[slot / 64] = present ? set->words[slot / 64] | bit : set->words[slot / 64] & ~bit;
}

static inline bool slot_set_has(const struct slot_set *set, uint32_t slot)
{
    return set->words[slot / 64] >> slot % 64 & 1;
}

static inline uint32_t slot_set_count(const struct slot_set *set)
{
    uint32_t count = 0;
    for (size_t i = 0; i < COUNT_OF(set->words); i++) {
        count += (uint32_t)__builtin_popcountll(set->words[i]);
    }
    return count;
}

struct ratpack_peer {
    uint32_t slot; /* its index here, in the arena, in the referee and in the other parts' tables */
    uint32_t id;
    uint32_t sequence;          /* the highest heard */
    uint32_t location_sequence; /* of the newest LocationStatus, or of a later join or leave */
    char name[NAME_SIZE];
    bool member;
    bool is_original; /* the authors' client, known by the garbage in its padding */
    uint64_t heard_ns;
    uint64_t located_ns;
    struct pose claimed; /* the arena has it elsewhere if that cell was occupied */
    bool blocked;        /* the arena has yet to take `claimed` */
    bool respawning;  /* it has accepted a tag, and is out of the arena until it says where it is */
    uint64_t paid_ns; /* when its score last showed that it had been tagged */
    int32_t score;
    bool missile_unfinished;    /* by its own word, it has a missile in the air */
    uint64_t stranger_since_ns; /* it sends game traffic and is no member; zero otherwise */
    struct tag_tally tags_by;
    struct tag_tally tags_on;
};

struct ratpack_roster {
    const struct host *host;
    struct arena *arena;
    struct referee *referee;

    struct ratpack_peer *peers; /* PEER_SLOTS of them */
    uint32_t count;
    uint32_t local_count;
    uint32_t candidate; /* the joiner that we have accepted, or NO_SLOT */
    struct id_map slots;
    struct random identities;
    struct reception reception;
};

static inline bool ratpack_roster_is_local(const struct ratpack_roster *roster,
                                           const struct ratpack_peer *peer)
{
    return peer->slot < roster->local_count;
}

/* Whether the scoreboard lists it. */
static inline bool ratpack_roster_is_in_view(const struct ratpack_roster *roster,
                                             const struct ratpack_peer *peer)
{
    return roster->arena->rats.items[peer->slot].present || peer->respawning;
}

/* NULL if the ID is unknown. */
struct ratpack_peer *ratpack_roster_find(const struct ratpack_roster *roster, uint32_t id);

/*
 * Makes a record if there is none. NULL when every record is in use. Sets `was_reused` if the slot
 * was another ID's, which the caller must then clear from the other parts.
 */
struct ratpack_peer *ratpack_roster_find_or_add(struct ratpack_roster *roster, uint32_t id,
                                                bool *was_reused, uint64_t now_ns);

/* Empties a local player's record, and gives it a random ID that nobody is known to have. */
void ratpack_roster_assign_new_id(struct ratpack_roster *roster, uint32_t slot);

/* Counts a packet, and any gap before it. True if it is the newest that the peer has sent. */
bool ratpack_roster_advance_sequence(struct ratpack_roster *roster, struct ratpack_peer *peer,
                                     uint32_t sequence, uint64_t now_ns);

/* Our own seated players are members too. */
uint32_t ratpack_roster_count_members(const struct ratpack_roster *roster);

/* Takes it out of the game and the view, and says so with `reason` if it was in view. */
void ratpack_roster_remove(struct ratpack_roster *roster, struct ratpack_peer *peer,
                           enum event_kind reason);

/* Removes it if it has sent no location for 10 s. */
void ratpack_roster_expire(struct ratpack_roster *roster, struct ratpack_peer *peer,
                           uint64_t now_ns);

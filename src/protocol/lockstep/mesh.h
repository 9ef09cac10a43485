/* The full mesh of players: the table of peers, which of them are members, and their links. */
#pragma once

#include "protocol/lockstep/links.h"

struct mesh {
    struct lockstep_peer peers[PEER_SLOTS];    /* the first is this node */
    uint32_t peer_count;                       /* of slots ever used */
    struct lockstep_peer *members[ROSTER_MAX]; /* in the agreed order; none until a game begins */
    uint32_t member_count;
    struct links links;
};

#define EACH_MEMBER(each, mesh)                                                                    \
    for (struct lockstep_peer *const *place_of_##each = (mesh)->members, *(each);                  \
         place_of_##each < (mesh)->members + (mesh)->member_count &&                               \
         ((each) = *place_of_##each, true);                                                        \
         place_of_##each++)

/* Every slot but this node's own, free ones too. */
#define EACH_PEER(each, mesh)                                                                      \
    for (struct lockstep_peer * (each) = (mesh)->peers + 1;                                        \
         (each) < (mesh)->peers + (mesh)->peer_count; (each)++)

/* A peer's index in the table, for those who keep something about each. */
static inline uint32_t mesh_slot(const struct mesh *mesh, const struct lockstep_peer *peer)
{
    return (uint32_t)(peer - mesh->peers);
}

/* Sets up a zeroed mesh, which has no peers until mesh_reset. `host` and `tokens` outlive it. */
void mesh_init(struct mesh *mesh, const struct host *host, const struct session_config *config,
               struct random *tokens);

/* NULL if there is no such peer. */
struct lockstep_peer *mesh_find(struct mesh *mesh, uint64_t id);
struct lockstep_peer *mesh_find_stream(struct mesh *mesh, endpoint stream);

/* Finds the peer, or gives it a slot. NULL when there is none. */
struct lockstep_peer *mesh_note(struct mesh *mesh, const struct card *card, uint64_t now_ns);

/* Accepts or turns down a call to this node, given its first frame. */
enum verdict mesh_on_call(struct mesh *mesh, endpoint stream, const struct lockstep_message *call,
                          enum phase phase, uint64_t now_ns);

/* The members' cards, in order. */
void mesh_list_members(const struct mesh *mesh, struct lockstep_roster *roster);

/* Calls everyone on the roster that has not been called. */
void mesh_call(struct mesh *mesh, const struct lockstep_roster *roster, uint64_t now_ns);

/* Someone on the roster whose stream is not up, a lost one before any other; or NULL. */
const struct card *mesh_missing(struct mesh *mesh, const struct lockstep_roster *roster,
                                bool *lost);

/* To every other member who is present. */
void mesh_broadcast(struct mesh *mesh, struct lockstep_message *message);

/* Dials again where that is due, and frees the slots of those who have no more business here. */
void mesh_tick(struct mesh *mesh, enum phase phase, uint32_t round, uint64_t now_ns);

/* Says goodbye to every player. */
void mesh_leave(struct mesh *mesh);

/* Leaves, forgets every peer, and takes `own_id` as a new identity. */
void mesh_reset(struct mesh *mesh, uint64_t own_id);

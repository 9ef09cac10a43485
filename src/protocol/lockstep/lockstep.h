/*
 * What bucket and snaked share. Each player is a node with a stream to every other.
 *
 *   mesh.c        peers, and the streams to them
 *   rounds.c      the round buffer: stop and wait, and the state hashes
 *   departures.c  agreement on the last round of a player who is lost
 *   lockstep.c    the way in: frames, closures and ticks
 *
 * A player sends its turn for a round only once it has run the round before. So no two players are
 * more than one round apart, and a few turns of each are all that anyone needs to keep.
 */
#pragma once

#include "base/region.h"
#include "protocol/lockstep/codec.h"
#include "protocol/protocol.h"

#define SILENCE_LIMIT_NS (10 * NS_PER_S)
#define HEARTBEAT_NS (5 * NS_PER_S)    /* to the directory */
#define ANSWER_LIMIT_NS (5 * NS_PER_S) /* for the directory, or a peer that we call */

enum {
    PEER_SLOTS = 128,
    TURNS_KEPT = 4,
    LOCKSTEP_PORT = 5245,
};

enum link {
    LINK_NONE,
    LINK_CALLING,
    LINK_UP,
    LINK_LOST,
};

enum standing {
    STANDING_PRESENT,
    STANDING_SUSPECT, /* we take nothing more from it, and others may yet have more of its turns */
    STANDING_GONE,    /* all agree that we hold its last turn */
};

struct peer {
    struct card card; /* the id of a free slot is zero */
    endpoint stream;
    enum link link;
    uint64_t heard_ns;

    bool member;
    uint32_t last_round; /* of its newest turn */
    struct turn turns[TURNS_KEPT];

    enum standing standing;
    bool silent;        /* suspected for silence, and so perhaps alive beyond a partition */
    bool left_in_touch; /* it closed while we still heard it, so it was on nobody else's side */
    bool unshared;      /* the others have yet to hear what we know of it */
    bool dismissed;     /* it has been told */
    uint32_t suspected_in_round;
    bool dropped_by[PEER_SLOTS];
};

struct lockstep;

/* What a game adds. Its session starts with a struct lockstep. */
struct lockstep_rules {
    bool (*turn_is_valid)(const struct turn *turn);

    /* A message that is the game's own. `peer` is NULL for the directory. */
    enum verdict (*on_message)(struct lockstep *lockstep, struct peer *peer,
                               const struct lockstep_message *message, uint64_t now_ns);

    /* Does whatever has become possible. Called after every frame, closure and tick. */
    void (*advance)(struct lockstep *lockstep, uint64_t now_ns);

    /* This node is out of the game, and has closed its streams to the players. */
    void (*on_ousted)(struct lockstep *lockstep, const char *reason, uint64_t now_ns);
};

struct lockstep {
    struct region region;
    const struct lockstep_rules *rules;
    struct session_config config;
    struct host host;
    struct random random;
    struct random identities;
    enum phase phase;
    bool turned_away;
    bool has_played; /* in this game, so that its members have something to show */
    bool resting;    /* told to settle */
    struct error failure;
    uint64_t ticked_ns;
    uint64_t remote_heard_ns;

    endpoint directory; /* zero once closed */
    uint64_t asked_ns;  /* when the directory was asked what it has not answered; or NEVER */
    uint64_t heartbeat_ns;
    uint32_t renames;

    struct peer peers[PEER_SLOTS];    /* the first is this node */
    uint32_t peer_count;              /* of slots ever used */
    struct peer *members[ROSTER_MAX]; /* in the agreed order; none until a game begins */
    uint32_t member_count;

    struct terms terms;
    uint64_t game;
    uint32_t round; /* the last that has run */
    uint64_t hash;  /* of the state that it left */
    uint64_t sent_ns;
    uint64_t spoke_ns;
    bool sent_events;
    uint64_t think_ns; /* when the robot chooses for its next turn */
};

#define EACH_MEMBER(each, lockstep)                                                                \
    for (struct peer *const *place_of_##each = (lockstep)->members, *(each);                       \
         place_of_##each < (lockstep)->members + (lockstep)->member_count &&                       \
         ((each) = *place_of_##each, true);                                                        \
         place_of_##each++)

/* Every slot but this node's own, free ones too. */
#define EACH_PEER(each, lockstep)                                                                  \
    for (struct peer * (each) = (lockstep)->peers + 1;                                             \
         (each) < (lockstep)->peers + (lockstep)->peer_count; (each)++)

static inline uint32_t peer_slot(const struct lockstep *lockstep, const struct peer *peer)
{
    return (uint32_t)(peer - lockstep->peers);
}

static inline uint64_t lockstep_round_ns(const struct lockstep *lockstep)
{
    return lockstep->terms.round_us * NS_PER_US;
}

/* lockstep.c */

/* A zeroed session of `size` bytes, with a call to the directory under way. */
struct lockstep *lockstep_create(size_t size, const struct lockstep_rules *rules,
                                 const struct session_config *config, const struct host *host,
                                 uint64_t now_ns, struct error *error);
void lockstep_destroy(void *session);
enum verdict lockstep_on_packet(void *session, const struct packet *packet, uint64_t now_ns);
void lockstep_on_closed(void *session, endpoint stream, enum closure closure, uint64_t now_ns);
enum phase lockstep_on_tick(void *session, uint64_t now_ns);
bool lockstep_is_update(const uint8_t *bytes, size_t length);

/* Deals with input that is for the whole node. True if it is for the person, who is in play. */
bool lockstep_take_input(struct lockstep *lockstep, const struct input *input);

/* Fills in all but the game's own part, and adds a player for each member, in order. */
void lockstep_snapshot(const struct lockstep *lockstep, struct snapshot *snapshot);

void lockstep_send(const struct host *host, endpoint stream, struct lockstep_message *message);

/* Sends to the directory, which must answer in time. */
void lockstep_ask(struct lockstep *lockstep, struct lockstep_message *message, uint64_t now_ns);

/* Fails, and is true, if the directory has closed or is not answering. */
bool lockstep_lost_directory(struct lockstep *lockstep, uint64_t now_ns);

/* Our name is taken. True if we have picked another; otherwise the session has failed. */
bool lockstep_rename(struct lockstep *lockstep);

/* Ends the session. `by_the_rules` is false for what should never happen. */
__attribute__((format(printf, 3, 4))) void
lockstep_fail(struct lockstep *lockstep, bool by_the_rules, const char *format, ...);
void lockstep_oust(struct lockstep *lockstep, const char *reason, uint64_t now_ns);

/* mesh.c */

struct peer *mesh_find(struct lockstep *lockstep, uint64_t id);
struct peer *mesh_find_stream(struct lockstep *lockstep, endpoint stream);

/* Finds the peer, or gives it a slot. NULL when there is none. */
struct peer *mesh_note(struct lockstep *lockstep, const struct card *card, uint64_t now_ns);

/* Calls everyone on the roster that has not been called. */
void mesh_call(struct lockstep *lockstep, const struct roster *roster, uint64_t now_ns);

/* Someone on the roster whose stream is not up, a lost one before any other; or NULL. */
const struct card *mesh_missing(struct lockstep *lockstep, const struct roster *roster, bool *lost);
enum verdict mesh_answer(struct lockstep *lockstep, endpoint stream,
                         const struct lockstep_message *request, uint64_t now_ns);

static inline void mesh_send(const struct lockstep *lockstep, const struct peer *peer,
                             struct lockstep_message *message)
{
    if (peer->stream != 0) {
        lockstep_send(&lockstep->host, peer->stream, message);
    }
}

/* To every other member who is present. */
void mesh_broadcast(const struct lockstep *lockstep, struct lockstep_message *message);
void mesh_hang_up(struct lockstep *lockstep, struct peer *peer, uint64_t now_ns);

/* Frees the slots of those who are no members and have no more business here. */
void mesh_sweep(struct lockstep *lockstep, uint64_t now_ns);

/* Closes every stream to a player, forgets the game, and takes a new identity. */
void mesh_reset(struct lockstep *lockstep);

/* rounds.c */

/* Enters a game that has run `round`, and whose own state hashes to `game_hash`. */
void rounds_begin(struct lockstep *lockstep, const struct roster *roster, uint32_t round,
                  uint64_t game_hash, uint64_t now_ns);
void rounds_list_members(const struct lockstep *lockstep, struct roster *roster);

/* False if the turn is malformed or not that peer's next. */
bool rounds_store(struct lockstep *lockstep, struct peer *peer, const struct turn *turn);

/* Sends this node's turn for the coming round. `has_events` is false for a null one. */
void rounds_send(struct lockstep *lockstep, struct turn turn, bool has_events, uint64_t now_ns);

/* A member's turn for the coming round, or NULL. */
const struct turn *rounds_turn(const struct lockstep *lockstep, const struct peer *peer);

/* Whether every member's turn is in, or agreed never to come. */
bool rounds_are_in(const struct lockstep *lockstep);

/* A member whose turn says that its state differs from ours, or NULL. */
const struct peer *rounds_dissenter(const struct lockstep *lockstep);

/* Before running a round. Fails the session, and is false, if there is a dissenter. */
bool rounds_check(struct lockstep *lockstep);

/* After running it. Members who had no turn leave, and `newcomer` joins unless it is NULL. */
void rounds_finish(struct lockstep *lockstep, const struct card *newcomer, uint64_t game_hash,
                   uint64_t now_ns);

/* True once in each round in which the robot may act, at a moment as arbitrary as a person's. */
bool rounds_robot_is_due(struct lockstep *lockstep, uint64_t now_ns);

/* departures.c */

void departures_suspect(struct lockstep *lockstep, struct peer *peer, bool silent);
enum verdict departures_on_drop(struct lockstep *lockstep, struct peer *from,
                                const struct lockstep_message *drop, uint64_t now_ns);

/* Shares what is new, and settles whatever all now agree on. */
void departures_advance(struct lockstep *lockstep);

/* Shows that this node is alive during a pause, and suspects those who do not. */
void departures_watch(struct lockstep *lockstep, uint64_t now_ns);

/* Names those for whom the game has paused; empty if it has not. */
void departures_describe(const struct lockstep *lockstep, uint64_t now_ns, struct error *text);

/*
 * What bucket and snaked share. Each player is a node with a stream to every other.
 *
 *   mesh.c              the table of peers
 *   links.c             the connection to each: calling, resuming and saying goodbye
 *   directory_client.c  the connection to the directory
 *   rounds.c            the round buffer: stop and wait, and the state hashes
 *   departures.c        agreement on the last round of a player who is lost
 *   lockstep.c          the way in: frames, closures and ticks
 *
 * A player sends its turn for a round only once it has run the round before. So no two players are
 * more than one round apart, and a few turns of each are all that anyone needs to keep.
 */
#pragma once

#include "base/memory_region.h"
#include "protocol/lockstep/codec.h"
#include "protocol/lockstep/directory_client.h"
#include "protocol/lockstep/resend_buffer.h"
#include "protocol/protocol.h"

#define SILENCE_LIMIT_NS (10 * NS_PER_S)

enum {
    PEER_SLOTS = 128,
    TURNS_KEPT = 4,
    LOCKSTEP_PORT = 5245,
};

enum link {
    LINK_NONE,
    LINK_CALLING,
    LINK_UP,   /* also while a closed connection is being dialled again */
    LINK_LOST, /* for good */
};

enum standing {
    STANDING_PRESENT,
    STANDING_SUSPECT, /* we take nothing more from it, and others may yet have more of its turns */
    STANDING_GONE,    /* all agree that we hold its last turn */
};

struct peer {
    struct card card; /* the id of a free slot is zero */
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

    bool member;
    uint32_t last_round; /* of its newest turn */
    struct turn turns[TURNS_KEPT];

    enum standing standing;
    bool silent; /* suspected without proof that it has left: it may be alive beyond a partition */
    bool unshared;  /* the others have yet to hear what we know of it */
    bool dismissed; /* it has been told */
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

    /* What a node that is not yet in play waits for. */
    void (*describe_join)(const struct lockstep *lockstep, struct error *status);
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

    struct directory_client directory;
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
    uint64_t waiting_since_ns; /* for the coming round, not counting time spent suspended */
    uint64_t outnumbered_ns;   /* when those whom we hear were last too few to drop anyone */
    bool has_sent_turn;
    bool sent_events;
    uint64_t think_ns; /* when the robot chooses for its next turn */

    struct resend_buffer resend[PEER_SLOTS];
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

/* For a node that needs the directory. Fails, and is true, if there is no more hope of it. */
bool lockstep_lost_directory(struct lockstep *lockstep, uint64_t now_ns);

/* Our name is taken. True if we have picked another; otherwise the session has failed. */
bool lockstep_rename(struct lockstep *lockstep);

/* Ends the session. `by_the_rules` is false for what should never happen. */
__attribute__((format(printf, 3, 4))) void
lockstep_fail(struct lockstep *lockstep, bool by_the_rules, const char *format, ...);

/* mesh.c */

struct peer *mesh_find(struct lockstep *lockstep, uint64_t id);
struct peer *mesh_find_stream(struct lockstep *lockstep, endpoint stream);

/* Finds the peer, or gives it a slot. NULL when there is none. */
struct peer *mesh_note(struct lockstep *lockstep, const struct card *card, uint64_t now_ns);

/* The same for a stranger who calls, and who may not take the slots that members need. */
struct peer *mesh_note_caller(struct lockstep *lockstep, const struct card *card, uint64_t now_ns);

/* Calls everyone on the roster that has not been called. */
void mesh_call(struct lockstep *lockstep, const struct roster *roster, uint64_t now_ns);

/* Someone on the roster whose stream is not up, a lost one before any other; or NULL. */
const struct card *mesh_missing(struct lockstep *lockstep, const struct roster *roster, bool *lost);

/* To every other member who is present. */
void mesh_broadcast(struct lockstep *lockstep, struct lockstep_message *message);

/* Dials again where that is due, and frees the slots of those who have no more business here. */
void mesh_tick(struct lockstep *lockstep, uint64_t now_ns);

/* Says goodbye to every player. */
void mesh_leave(struct lockstep *lockstep);

/* Leaves, forgets the game, and takes a new identity. */
void mesh_reset(struct lockstep *lockstep);

/* links.c */

void link_call(struct lockstep *lockstep, struct peer *peer);

/* Each frame arrives once and in order, over as many connections as it takes. */
void link_send_frame(struct lockstep *lockstep, const struct peer *peer, const uint8_t *frame,
                     size_t length);
void link_send(struct lockstep *lockstep, const struct peer *peer,
               struct lockstep_message *message);

/* The first frame of a call to this node. */
enum verdict link_on_call(struct lockstep *lockstep, endpoint stream,
                          const struct lockstep_message *call, uint64_t now_ns);

/* The answer to a call of ours. */
enum verdict link_on_answer(struct lockstep *lockstep, struct peer *peer,
                            const struct lockstep_message *answer);
void link_on_closed(struct lockstep *lockstep, struct peer *peer, enum closure closure,
                    uint64_t now_ns);

/* Calls a peer whose connection has closed, if it is time. */
void link_redial(struct lockstep *lockstep, struct peer *peer, uint64_t now_ns);

/* Ends the link for good. A peer that tries to resume it is dismissed. */
void link_close(struct lockstep *lockstep, struct peer *peer);
void link_say_goodbye(struct lockstep *lockstep, struct peer *peer);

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

/*
 * Shows that this node is alive during a pause, and suspects those who do not. False once it has
 * waited too long on a side that is too small.
 */
bool departures_watch(struct lockstep *lockstep, uint64_t now_ns);

/* Whether a Dismiss from this peer ends our game: not if the majority is with us against it. */
bool departures_heeds_dismissal(const struct lockstep *lockstep, const struct peer *from);

/* Names those for whom the game has paused; empty if it has not. */
void departures_describe(const struct lockstep *lockstep, uint64_t now_ns, struct error *text);

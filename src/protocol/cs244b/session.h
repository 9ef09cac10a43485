/*
 * The state of one CS244B node, shared by the files of this folder and by nothing else.
 *
 * A `peer` is what the wire has said about a GUID. A `player` is the truth about a rat that this
 * node owns. Local players are peers too, heard through loopback like anyone else, and player N
 * is always in peer slot N.
 */
#pragma once

#include "base/rate_limit.h"
#include "game/maze/referee.h"
#include "game/maze/robot.h"
#include "mazewar/cs244b.h"
#include "protocol/cs244b/tag_ledger.h"
#include "protocol/protocol.h"

#define DISCOVERY_NS (5 * NS_PER_S)
#define HEARTBEAT_NS (500 * NS_PER_MS)
#define NICKNAME_NS (5 * NS_PER_S)
#define TIMEOUT_NS (10 * NS_PER_S)

/* Bits that no GUID or CRT of the authors' client has. In its dialect, our GUIDs have them. */
#define NOT_IN_2012_RANDOM UINT64_C(0x8000000080000000)

enum {
    SAME_TIME_MS = 250,
    STRUCK_WITHIN_CELLS = 2, /* a projectile this near its victim is the one that tagged it */
    REPAIRS_MAX = 64,
    ADOPTIONS_MAX = 4,
};

/* All that differs between the specification and its authors' own client. */
struct dialect {
    enum mazewar_cs244b_layout layout;
    uint8_t datagram_size;
    uint64_t projectile_step_ns;
    uint64_t burst_ns;  /* it sends one change as several States, within this long */
    uint32_t crowd;     /* it crashes beyond this many players */
    bool has_game_time; /* otherwise a packet's time is its arrival */
    bool rivals_yield;
    bool resends_states; /* on request; a peer that does not order packets would jump back */
};

enum standing {
    STANDING_STRANGER, /* heard once: anyone can invent a GUID */
    STANDING_MEMBER,
    STANDING_SILENT, /* timed out, and may come back */
    STANDING_LEFT,
};

/* The State with which a rat entered its cell. */
struct entry {
    int64_t game_time_ms;
    uint64_t crt;
    uint64_t local_ns; /* when this node sent or heard it */
};

/* The fields that every State touches come first. */
struct peer {
    uint64_t guid;
    uint64_t sequence; /* the highest heard */
    uint64_t heard_ns;
    int64_t clock_offset_ms; /* its game time less our local time, over the fastest path seen */
    struct pose pose;
    struct pose projectile;
    int32_t score;
    uint8_t standing;
    uint8_t clock_steady; /* States in a row whose timestamps kept pace with our clock */
    bool has_state;
    bool has_projectile;
    bool projectile_spent; /* it has tagged a rat here, and may not tag another */
    bool on_probation;     /* a stranger in a crowd of them, kept out of the maze */
    bool in_our_maze;      /* by its own word; with neither of these, it has not said */
    bool in_other_maze;
    bool leaves_garbage; /* in padding, where we send zeros */
    struct entry entry;
    uint64_t projectile_moved_ns;
    uint64_t projectile_sequence; /* of the State that showed it in this cell */
    int64_t projectile_time_ms;   /* and its game time */

    uint64_t last_hit_ns;    /* when its projectile last tagged a local rat */
    uint64_t last_tag_heard; /* sequence number of its latest Tagged, plus one */
    uint64_t credited_floor; /* its tags below this sequence number have left the ledger */
    uint32_t tags_owed;      /* our Tagged packets that it has yet to acknowledge */
    struct tag_tally tags_by;
    struct tag_tally tags_on;
    char name[NAME_SIZE];
};

struct sent_packet {
    uint64_t answered_ns;
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
};

struct player {
    struct rat rat;
    struct robot robot;
    bool active;
    uint32_t first_debt;
    uint64_t guid;
    uint64_t next_sequence;
    struct entry entry;
    struct pose announced; /* in its latest State */
    uint64_t action_due_ns;
    uint64_t projectile_due_ns;
    uint64_t state_due_ns;
    uint64_t nickname_due_ns;
    char name[NAME_SIZE];
};

/* A tag that a local victim has paid for, and its shooter has yet to acknowledge. */
struct debt {
    bool open;
    bool chased; /* its Tagged is being resent */
    uint32_t victim;
    uint32_t shooter;
    uint32_t next; /* of the same victim, or in the free list */
    uint64_t sequence;
    uint64_t taken_ns;
};

/* A lost packet that may have carried a projectile through a local rat. */
struct repair {
    uint64_t guid;
    uint64_t sequence;
    uint64_t since_ns; /* when its sender was last heard before the gap */
    uint64_t ask_ns;   /* NEVER once someone has asked */
    uint64_t forget_ns;
    uint32_t asker;
};

struct cs244b {
    struct region region;
    const struct dialect *dialect;
    struct session_config config;
    struct host host;
    struct random random;
    enum phase phase;
    uint64_t deadline_ns; /* when discovery ends, or when leaving stops waiting */
    bool settling;
    struct error failure;

    struct arena arena; /* the view: peers as the wire shows them */
    struct referee referee;
    struct peer *peers;
    uint32_t peer_room; /* that its tables are hashed for; they have memory for PLAYERS_MAX */
    uint16_t slot_key;  /* a local player's GUID ends in its slot, XOR this */
    struct id_map peer_slots;
    uint32_t peer_count;
    uint32_t strangers;
    uint32_t timeout_cursor;
    uint32_t recycle_cursor;
    uint64_t remote_heard_ns;
    uint64_t packets_heard;
    uint64_t packets_missed;

    struct player *players;
    uint64_t *wake_ns; /* each player's next deadline, packed so that a tick can scan them all */
    uint32_t player_count;
    uint32_t next_update;           /* whose turn it is to send one that is not needed */
    struct cell_index player_cells; /* where active local rats really are */

    struct sent_packet *history;
    uint32_t history_depth; /* a power of two */
    struct repair repairs[REPAIRS_MAX];
    uint32_t repair_count;
    struct rate_limit acks;
    struct rate_limit answers;

    struct tag_ledger ledger;
    struct debt *debts;
    uint32_t debt_capacity;
    uint32_t debts_used;
    uint32_t free_debt;
    uint32_t debts_chased;

    int64_t clock_offset_ms; /* game time less local time */
    uint64_t clock_review_ns;

    struct maze *adopted[ADOPTIONS_MAX]; /* kept, because old snapshots may still show them */
    uint32_t adoptions;
    bool maze_confirmed;   /* another node has named the maze that we have */
    uint32_t misfits;      /* States from outside our maze, heard while joining */
    uint64_t extension_ns; /* added to discovery because of them */
    bool told_of_other_maze;
    bool told_of_walls;
    struct maze_id proven_maze; /* the last foreign one that we could rebuild */
    uint64_t proofs_paid_ns;    /* rebuilding is rationed: when the work so far is paid off */
};

static inline struct pose pose_from_wire(struct mazewar_cs244b_position position)
{
    return (struct pose){position.x, position.y, position.direction};
}

static inline struct sent_packet *sent_packet_of(const struct cs244b *session,
                                                 const struct player *player, uint64_t sequence)
{
    return &session->history[(size_t)player->rat.slot * session->history_depth +
                             (sequence & (session->history_depth - 1))];
}

static inline uint32_t slot_of(const struct cs244b *session, const struct peer *peer)
{
    return (uint32_t)(peer - session->peers);
}

static inline bool is_local(const struct cs244b *session, const struct peer *peer)
{
    return slot_of(session, peer) < session->player_count;
}

static inline bool is_present(const struct peer *peer)
{
    return peer->standing == STANDING_STRANGER || peer->standing == STANDING_MEMBER;
}

/* Whether it stands in the arena. */
static inline bool is_visible(const struct cs244b *session, const struct peer *peer)
{
    return session->arena.rats.items[slot_of(session, peer)].present;
}

/* A projectile that has missed two steps belongs to a peer that we have lost touch with. */
static inline bool projectile_is_fresh(const struct cs244b *session, const struct peer *peer,
                                       uint64_t now_ns)
{
    return peer->has_projectile && !peer->projectile_spent &&
           now_ns - peer->projectile_moved_ns < session->dialect->projectile_step_ns * 5 / 2;
}

/* roster.c: who is in the game */

/* Hashes the tables afresh, for at least this many. */
void roster_fit(struct cs244b *session, uint32_t peers);

/* NULL if the GUID is unknown. */
struct peer *roster_find(const struct cs244b *session, uint64_t guid);

/* Starts fetching what a packet from this GUID will need, if it is a local player's. */
void roster_prefetch(const struct cs244b *session, uint64_t guid);

/* The active local player with this GUID, or NULL. */
struct player *roster_find_player(const struct cs244b *session, uint64_t guid);

/* A record for a GUID that has none; NULL if the roster is full of members. */
struct peer *roster_add(struct cs244b *session, uint64_t guid, uint64_t now_ns);

/* A stranger has spoken again, or a silent peer is back. */
void roster_admit(struct cs244b *session, struct peer *peer, uint64_t now_ns);

/* Brings the arena in line with the peer's record. */
void roster_place(struct cs244b *session, struct peer *peer);
void roster_dismiss(struct cs244b *session, struct peer *peer, enum standing standing,
                    uint64_t now_ns);
void roster_expire(struct cs244b *session, uint64_t now_ns);

/* inbound.c: packets in */

enum verdict inbound_apply(struct cs244b *session, const struct packet *datagram, uint64_t now_ns);

/* outbound.c: packets out */

/* Fills in the sender and the next sequence number, and keeps the bytes for requests. */
void outbound_send(struct cs244b *session, struct player *player,
                   struct mazewar_cs244b_packet *packet);
void outbound_send_subject(struct cs244b *session, struct player *player,
                           enum mazewar_cs244b_type type, uint64_t guid, uint64_t sequence);
void outbound_send_state(struct cs244b *session, struct player *player, uint64_t crt,
                         uint64_t now_ns);
void outbound_send_nickname(struct cs244b *session, struct player *player, uint64_t now_ns);

/* Sends a packet from recent history again. */
enum verdict outbound_repeat(struct cs244b *session, struct player *player, uint64_t sequence,
                             uint64_t now_ns);

/* players.c: the rats that this node owns */

void players_create(struct cs244b *session);

/* Puts the person in the maze to look around during discovery. */
void players_seat_person(struct cs244b *session);
void players_start(struct cs244b *session, uint64_t now_ns);
void players_tick(struct cs244b *session, uint64_t now_ns);
void players_settle(struct cs244b *session, uint64_t now_ns);
void players_leave(struct cs244b *session);
void player_act(struct cs244b *session, struct player *player, enum action action, uint64_t now_ns);

/* Tells the game of any change to the player's rat. */
void player_announce(struct cs244b *session, struct player *player, uint64_t now_ns);

/* collisions.c: rats with rats, and rats with projectiles */

void collide_with_rat(struct cs244b *session, const struct peer *rival, uint64_t now_ns);

/* The peer's projectile has moved `cells` since it was last heard of, at `since_ns`. */
void collide_with_projectile(struct cs244b *session, struct peer *shooter, int cells,
                             uint64_t since_ns, uint64_t now_ns);

/*
 * A State that came late, or on request, shows where a projectile was at some time after
 * `since_ns`.
 */
void collide_in_hindsight(struct cs244b *session, struct peer *shooter, struct pose projectile,
                          uint64_t sequence, uint64_t since_ns, uint64_t now_ns);

/* Another node's rat says that it has been tagged, so that projectile tags nobody here. */
void collide_on_tagged(struct cs244b *session, struct peer *shooter, const struct peer *victim);
void collide_after_step(struct cs244b *session, struct player *player, uint64_t now_ns);

/* tags.c: paying and being paid, exactly once */

void tags_init(struct cs244b *session, uint64_t salt);

/* False if the node has too many unacknowledged tags to take on another. */
bool tags_take(struct cs244b *session, struct player *victim, struct peer *shooter, uint64_t shot,
               uint64_t now_ns);
enum verdict tags_on_tagged(struct cs244b *session, struct peer *victim,
                            const struct mazewar_cs244b_packet *packet, uint64_t now_ns);
void tags_on_ack(struct cs244b *session, const struct mazewar_cs244b_packet *packet,
                 uint64_t now_ns);
void tags_on_timer(struct cs244b *session, uint32_t token, uint64_t now_ns);

/* The shooter's standing has changed: its debts are given up, put aside or taken up again. */
void tags_follow_shooter(struct cs244b *session, const struct peer *shooter, uint64_t now_ns);
void tags_forfeit_all(struct cs244b *session);

/* repair.c: asking for lost packets */

/* Call before the peer's record takes in the packet that ended the gap. */
void repair_note_gap(struct cs244b *session, const struct peer *peer, uint64_t missing,
                     uint64_t now_ns);
void repair_note_request(struct cs244b *session, struct mazewar_cs244b_subject wanted);

/* True if this old packet is one that we were missing. */
bool repair_accept(struct cs244b *session, struct peer *peer,
                   const struct mazewar_cs244b_packet *packet, uint64_t now_ns);
void repair_tick(struct cs244b *session, uint64_t now_ns);

/* game_time.c: one clock for all */

static inline int64_t game_time_ms(const struct cs244b *session, uint64_t now_ns)
{
    return (int64_t)(now_ns / NS_PER_MS) + session->clock_offset_ms;
}

/* Learns from a peer's timestamp, and returns it corrected to our game time. */
int64_t game_time_observe(const struct cs244b *session, struct peer *peer, uint64_t timestamp_ms,
                          uint64_t now_ns);
bool game_time_is_drifting(const struct cs244b *session, const struct peer *peer);
void game_time_start(struct cs244b *session, uint64_t now_ns);
void game_time_review(struct cs244b *session, uint64_t now_ns);

/* maze_choice.c: one maze for all */

/* `theirs` is what a Nickname's tail says, which may be garbage. */
void maze_choice_consider(struct cs244b *session, struct peer *peer, struct maze_id theirs,
                          uint64_t now_ns);

/* A State has placed a rat outside our maze. */
void maze_choice_note_misfit(struct cs244b *session);

/* view.c: snapshots */

void view_fill(const struct cs244b *session, struct snapshot *snapshot);

/* inspect.c */
bool inspect_in(const struct dialect *dialect, const uint8_t *bytes, size_t length, bool wants_text,
                struct packet_summary *summary);

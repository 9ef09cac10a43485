/* What has been heard of one client under test, and the rulings on it so far. */
#pragma once

#include "base/endpoint.h"
#include "control/check/rules.h"
#include "game/maze/maze.h"
#include "protocol/cs244b/peer.h"

/* Timers and networks are a little late. A deadline is missed only beyond this much more. */
#define LATENESS_NS (150 * NS_PER_MS)

/* States closer together than this are parts of one change. */
#define ONE_CHANGE_NS (20 * NS_PER_MS)

/*
 * The GUID of every scripted opponent starts so. A check thereby knows its own packets, also in a
 * capture, and loses every tie that the lower GUID wins.
 */
#define OPPONENT_GUID_PREFIX UINT64_C(0xfffffffe)

#define NEEDS_RIGHT_NUMBERS                                                                        \
    "its sequence numbers must be right first, to tell new packets from old and lost ones"

enum {
    CLIENT_HISTORY = 256,
    CLIENT_CELLS = 16,
};

/* An event that is wrong unless its cause is heard within a second, before or after it. */
struct suspicion {
    uint64_t cause_ns;
    uint64_t raised_ns; /* zero if none is pending */
    struct note evidence;
};

/* The intervals between the packets of a type that has a deadline. */
struct interval_log {
    uint64_t last_ns;     /* when one was last heard; zero if never */
    uint64_t unbroken_ns; /* since when neither one of them nor a lost packet has come */
    uint64_t longest_ns;  /* of the intervals that no lost packet can explain */
    uint32_t heard;
    uint32_t timely;
    uint32_t barely; /* of the timely ones, those that took over half the time allowed */
    uint32_t late;
};

struct heard_packet {
    uint64_t sequence;
    uint64_t digest;
    uint32_t copies;
};

struct checked_client {
    uint64_t guid;
    endpoint from;
    char name[NAME_SIZE];
    struct ruling rulings[RULES];
    bool is_unreadable; /* its layout, byte order or changing GUID hides all else */
    bool changes_guid;
    bool is_alias;   /* one of the GUIDs of a client that changes it */
    bool is_retired; /* its GUID has begun another session */
    bool has_left;

    uint64_t first_ns;
    uint64_t heard_ns;
    uint32_t datagrams;
    uint64_t sequence; /* the highest heard */
    uint64_t first_sequence;
    bool has_doubtful_numbers; /* they show neither copies nor loss */
    uint32_t strays;           /* new packets with long-past numbers */
    uint64_t asked_ns;         /* when anyone last asked it for a retransmission */
    uint32_t rises; /* packets with a higher number than any before; all, with doubtful numbers */
    uint32_t rises_by_one;
    uint64_t missing; /* numbers skipped */
    bool is_unbroken; /* no number was skipped since its latest State */
    struct heard_packet history[CLIENT_HISTORY];
    struct interval_log states;
    struct interval_log nicknames;
    uint32_t acks;

    struct mazewar_cs244b_state state; /* the latest, once `states.heard` is not zero */
    int64_t clock_offset_ms;           /* its game time, less our local time */
    uint64_t clock_mark_ns;
    uint64_t clock_mark_ms;
    uint32_t clock_right;
    uint32_t clock_wrong;
    struct note clock_evidence;

    struct pose previous;   /* the cell before this one */
    uint64_t entered_ns;    /* this cell */
    bool was_seen_to_enter; /* by the very State with which it did */
    uint64_t entry_crt;
    uint64_t walked_ns;    /* its latest move that nobody forced; zero if none */
    uint64_t acted_ns;     /* the same, or a turn, or a projectile in flight */
    uint64_t contested_ns; /* when another rat last stood in its cell */
    uint32_t steps;
    uint32_t flights;          /* steps of its projectiles */
    uint32_t zero_projectiles; /* States in a row whose projectile word is 0 */
    bool has_usual_bit_order;  /* one of its positions makes no sense in the opposite order */
    uint32_t reversed_steps;   /* moves that are single steps only in the opposite order */
    uint32_t hovers;           /* States in a row with a projectile in one place */
    uint64_t hover_ns;
    uint32_t score_changes;
    uint32_t score_rises;
    struct suspicion jump;
    struct suspicion gain;
    struct suspicion free_shot;

    const struct maze *maze; /* NULL while it is unknown */
    bool names_maze;         /* by its own Nickname, and not only by the user's word */
    bool tried_maze;
    struct maze *own_maze; /* to free */
    bool rests_in_wall;
    struct pose wall;
    bool passes_through_wall;
    struct pose cells[CLIENT_CELLS]; /* the latest that it has rested in */
    uint32_t cell_count;             /* ever */
};

#define CLIENT_PASS(client, rule, ...)                                                             \
    ruling_set(&(client)->rulings[rule], RULING_PASS, __VA_ARGS__)
#define CLIENT_FAIL(client, rule, ...)                                                             \
    ruling_set(&(client)->rulings[rule], RULING_FAIL, __VA_ARGS__)
#define CLIENT_UNTESTED(client, rule, ...)                                                         \
    ruling_set(&(client)->rulings[rule], RULING_UNTESTED, __VA_ARGS__)

static inline bool client_passed(const struct checked_client *client, enum rule rule)
{
    return client->rulings[rule].result == RULING_PASS;
}

/* Whether `missing` counts losses. Numbers that never rise by one were skipped, not lost. */
static inline bool client_shows_loss(const struct checked_client *client)
{
    return client->rises_by_one > 0 && !client->has_doubtful_numbers;
}

static inline struct pose client_pose(const struct checked_client *client)
{
    return pose_from_wire(client->state.rat);
}

static inline bool client_is_present(const struct checked_client *client, uint64_t now_ns)
{
    return !client->has_left && !client->is_retired && !client->is_alias &&
           now_ns - client->heard_ns < TIMEOUT_NS;
}

/*
 * How many packets must be sent for the loss of them all to be a chance of one in ten million. The
 * loss is that seen in the client's sequence numbers, and never taken to be under 12%.
 */
uint32_t client_tries(const struct checked_client *client);

/*
 * A floor cell other than the client's own, next to it and facing it if possible. It is one that
 * the client has rested in, or one of a maze that is known to be the client's.
 */
bool client_find_spare_cell(const struct checked_client *client, struct pose *cell);

bool client_has_rested_in(const struct checked_client *client, struct pose cell);

/*
 * The frames of both lockstep games and their directory. Big-endian.
 *
 *   | version 1 | type 1 | the fields that the type has, in the order of enum message_field in
 * codec.c |
 *
 *   card    | id 8 | IPv4 address 4 | port 2 | name's length 1 | name |
 *   terms   | seed 8 | round, us 4 | quorum 1 | maze: width 2, height 2, seed 4, checksum 4 |
 *   turn    | round 4 | hash of the state before it 8 | length 1 | the game's own events |
 *
 * A list starts with its count in one byte. Data runs to the end of the frame.
 */
#pragma once

#include "base/field_cursor.h"
#include "protocol/host.h"
#include "protocol/session_config.h"

enum {
    LOCKSTEP_VERSION = 1,
    LOCKSTEP_PORT = 5245,
    ROSTER_MAX = 64,
    TURN_BYTES = 96,
    TURNS_RELAYED = 3,
    SNAKED_SEATS = 8,
    MAZE_SENT_CELLS_MAX = 512 * 512, /* of a maze that has no seed to be made from */
};

/* The values are those of the wire. */
enum lockstep_type {
    /* Between peers, in both games. SnakeD's Hi is the connection request. */
    LOCKSTEP_CONNECT_REQUEST,
    LOCKSTEP_CONNECT_SUCCESS,
    LOCKSTEP_TURN,
    LOCKSTEP_WAITING,
    LOCKSTEP_DROP,
    LOCKSTEP_DISMISS,

    /* With the directory as bucket's naming service. */
    LOCKSTEP_JOIN_REQUEST,
    LOCKSTEP_JOIN_SUCCESS,
    LOCKSTEP_NAME_TAKEN,
    LOCKSTEP_GAME_FULL,
    LOCKSTEP_MAZE,
    LOCKSTEP_LOBBY,
    LOCKSTEP_READY,
    LOCKSTEP_START,

    /* With the directory as SnakeD's game server. */
    LOCKSTEP_LIST_GAMES,
    LOCKSTEP_GAME,
    LOCKSTEP_LIST_END,
    LOCKSTEP_ADD_GAME,
    LOCKSTEP_GAME_ADDED,
    LOCKSTEP_LIST_PLAYER,
    LOCKSTEP_UNLIST_PLAYER,

    /* Between SnakeD's peers. A handler's error is one of the two refusals above. */
    LOCKSTEP_HELLO,
    LOCKSTEP_LOCK_REQUEST,
    LOCKSTEP_LOCK_REPLY,
    LOCKSTEP_ADDING,
    LOCKSTEP_ADD_PLAYER,
    LOCKSTEP_PLAYER_ADDED,
    LOCKSTEP_JOINED,
    LOCKSTEP_STATE,

    /* Between peers of both games, and only if the caller's connection request had a token. */
    LOCKSTEP_RESUME,
    LOCKSTEP_RESUMED,
    LOCKSTEP_GOODBYE,
    LOCKSTEP_TYPES,
};

struct card {
    uint64_t id;      /* never zero */
    endpoint address; /* where it listens */
    char name[NAME_SIZE];
};

struct lockstep_roster {
    uint8_t count;
    struct card cards[ROSTER_MAX];
};

struct terms {
    uint64_t seed;
    uint32_t round_us;
    uint8_t quorum;
    struct maze_id maze;
};

/* All that one player does in one round. */
struct turn {
    uint32_t round;
    uint64_t hash;
    uint8_t length;
    uint8_t events[TURN_BYTES];
};

struct lockstep_message {
    enum lockstep_type type;
    bool flag;
    uint32_t number;
    uint32_t round;
    uint64_t game;
    uint64_t player;
    struct card card;
    struct terms terms;
    struct lockstep_roster roster;
    uint8_t turn_count;
    struct turn turns[TURNS_RELAYED];
    const uint8_t *data; /* when decoded, it points into the frame */
    size_t data_length;
};

/* Returns the length. */
size_t lockstep_encode(struct lockstep_message *message, uint8_t frame[FRAME_MAX]);
bool lockstep_decode(const uint8_t *frame, size_t length, struct lockstep_message *message);

/* The same. If it is false, `why` has the first field at fault. */
bool lockstep_decode_or_explain(const uint8_t *frame, size_t length,
                                struct lockstep_message *message, struct rejection *why);

/* Whether a frame is a turn, judged by its type alone. */
bool lockstep_is_update(const uint8_t *bytes, size_t length);

/* Encodes and sends. Does nothing if `stream` is zero. */
void lockstep_send(const struct host *host, endpoint stream, struct lockstep_message *message);

void card_transcribe(struct cursor *cursor, struct card *card);

/* NULL if that player is not on it. */
const struct card *lockstep_roster_find_card(const struct lockstep_roster *roster, uint64_t id);

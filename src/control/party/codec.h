/* The side channel's Party message: where a person is playing, and what they propose. */
#pragma once

#include "protocol/protocol.h"

enum {
    PARTY_MESSAGE_MAX = 192,
    PARTY_ROBOTS_MAX = 15,     /* that one member takes along */
    PARTY_MAZE_SIDE_MAX = 256, /* of a maze that anyone is led into */
    PARTY_COUNTDOWN_MS = 5000,
};

/* One change of game. Numbers wrap round, so whatever has been heard can be outranked. */
struct party_move {
    uint32_t number;
    uint64_t id; /* that of its proposal */
};

struct party_place {
    const struct protocol *protocol;
    endpoint game;        /* as the side channel's header names it, so it is not in the body */
    struct maze_id maze;  /* all zero in a game with a server, which tells its players */
    uint16_t server_port; /* zero unless the speaker runs the game's server */
};

struct party_proposal {
    uint64_t id; /* random; zero for none */
    const struct protocol *protocol;
    uint16_t maze_width; /* zero if the game has no maze */
    uint16_t maze_height;
};

struct party_message {
    uint64_t member; /* it stays the same from game to game */
    uint32_t sequence;
    char name[NAME_SIZE];
    uint8_t robots;
    bool is_relayed;
    bool is_playing; /* or in a lobby; not still listening, or waiting for a seat */
    struct party_place place;
    struct party_move move; /* that led there */
    uint64_t declined;      /* a proposal's ID, or zero */
    struct party_proposal proposal;
    uint16_t remaining_ms; /* of the proposal's countdown */
};

/* Returns the length. */
size_t party_encode(struct party_message *message, uint8_t bytes[PARTY_MESSAGE_MAX]);

/* False also for a protocol that this version does not have. */
bool party_decode(const uint8_t *bytes, size_t length, struct party_message *message);

static inline bool party_move_outranks(struct party_move a, struct party_move b)
{
    return a.number != b.number ? (int32_t)(a.number - b.number) > 0 : a.id > b.id;
}

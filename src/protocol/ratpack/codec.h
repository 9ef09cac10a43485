/* The Ratpack codec: messages, to and from bytes. */
#pragma once

#include "game/snapshot.h"

#include <stddef.h>

enum {
    RATPACK_DATAGRAM_SIZE = 83,
    RATPACK_EVERYONE = 0
};

enum ratpack_type {
    RATPACK_JOIN_REQUEST,
    RATPACK_JOIN_RESPONSE,
    RATPACK_LEAVE_REQUEST,
    RATPACK_LEAVE_RESPONSE,
    RATPACK_LOCATION,
    RATPACK_MISSILE,
    RATPACK_TAG_REQUEST,
    RATPACK_TAG_RESPONSE,
    RATPACK_FORCE_STOP,
    RATPACK_TAG_CHEAT, /* these three are ours, in the order of enum cheat */
    RATPACK_MISSILE_CHEAT,
    RATPACK_MOVE_CHEAT,
    RATPACK_TYPES,
};

enum ratpack_join_code {
    JOIN_ACCEPT,
    JOIN_GAME_FULL,
    JOIN_ID_TAKEN,
    JOIN_IN_PROGRESS
};
enum ratpack_tag_code {
    TAG_ACCEPT,
    TAG_REJECT
};

/* Fields that a type lacks are zero. */
struct ratpack_message {
    enum ratpack_type type;
    uint32_t source;
    uint32_t destination;
    uint32_t sequence;

    char name[NAME_SIZE]; /* always terminated, but otherwise as it was sent */
    uint8_t code;
    uint8_t players;
    struct pose pose;
    int32_t score;
    uint32_t missile;
    uint32_t accused;
    bool has_garbage; /* as received: the padding was not all zeros */
};

/* Writes a whole datagram, padded with zeros. */
void ratpack_encode(const struct ratpack_message *message, uint8_t datagram[RATPACK_DATAGRAM_SIZE]);

/* False for a short or foreign datagram, or a field out of range. Padding may be anything. */
bool ratpack_decode(const uint8_t *datagram, size_t length, struct ratpack_message *message);

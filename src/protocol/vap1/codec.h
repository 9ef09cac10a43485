/*
 * The VAP-1 codec: messages, to and from datagrams. The header is big-endian; payloads are JSON.
 *
 *   | "VAP1" | version 1 | type 1 | snapshot 4 | sequence 4 | seconds, a double 8 | length 2 |
 */
#pragma once

#include "game/grid/grid.h"

#include <stddef.h>

enum {
    VAP1_MAGIC = 0x56415031,
    VAP1_VERSION = 1,
    VAP1_HEADER_BYTES = 24,
    VAP1_SEND_MAX = 1200 - 44, /* so that a private game's seal fits within 1,200 too */
    VAP1_RECEIVE_MAX = 4096,
    VAP1_INFLATED_MAX = 8192,
};

/*
 * The values are those of the paper. Its authors' programs swap TERMINATE and LEADERBOARD, so
 * decoding tells those two apart by the payload.
 */
enum vap1_type {
    VAP1_JOIN_REQ = 1,
    VAP1_JOIN_ACK,
    VAP1_READY_REQ,
    VAP1_READY_ACK,
    VAP1_START_GAME,
    VAP1_SNAPSHOT_FULL,
    VAP1_SNAPSHOT_DELTA,
    VAP1_SNAPSHOT_ACK,
    VAP1_ACQUIRE_EVENT,
    VAP1_END_GAME,
    VAP1_TERMINATE,
    VAP1_LEADERBOARD,
    VAP1_ACQUIRE_ACK,
};

struct vap1_result {
    uint8_t rank;
    uint8_t player;
    uint16_t score;
};

struct vap1_message {
    enum vap1_type type;
    bool is_swapped; /* a TERMINATE or LEADERBOARD with the other's number */
    uint32_t snapshot;
    uint32_t sequence;
    double seconds;

    uint8_t player;             /* of a JOIN_ACK */
    uint16_t cell;              /* of a claim, or its ACK */
    uint8_t owners[GRID_CELLS]; /* of a snapshot. In a delta, zero is no change */
    uint8_t result_count;
    struct vap1_result results[GRID_OWNER_MAX];
};

/* Returns the length, or zero if it does not fit. */
size_t vap1_encode(const struct vap1_message *message, uint8_t datagram[VAP1_SEND_MAX]);

/* Gives a datagram that is already encoded another sequence number. */
void vap1_renumber(uint8_t *datagram, uint32_t sequence);

/* False if it is malformed. Jansson and zlib allocate while this runs; nothing is kept. */
bool vap1_decode(const uint8_t *datagram, size_t length, struct vap1_message *message);

/* Whether it is a full or a delta snapshot. */
bool vap1_is_update(const uint8_t *datagram, size_t length);

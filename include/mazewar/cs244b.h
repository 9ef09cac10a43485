/*
 * The CS244B Mazewar wire format (Ned Bass and Prakash Surya, 2012). Any thread may call these
 * functions; they keep no state.
 */
#ifndef MAZEWAR_CS244B_H
#define MAZEWAR_CS244B_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#pragma GCC visibility push(default)

enum {
    MAZEWAR_CS244B_DATAGRAM_MAX = 72, /* room for what the encoder writes in either layout */
    MAZEWAR_CS244B_NAME_SIZE = 32,
};

enum mazewar_cs244b_layout {
    MAZEWAR_CS244B_PUBLISHED, /* the specification: 64 bytes */
    MAZEWAR_CS244B_LEGACY,    /* the authors' client on 64-bit machines: 72 bytes */
};

enum mazewar_cs244b_type {
    MAZEWAR_CS244B_STATE,
    MAZEWAR_CS244B_NICKNAME,
    MAZEWAR_CS244B_TAGGED,
    MAZEWAR_CS244B_TAGGED_ACK,
    MAZEWAR_CS244B_LEAVING,
    MAZEWAR_CS244B_REQUEST,
};

struct mazewar_cs244b_position {
    uint16_t x;         /* below 32768 */
    uint16_t y;         /* below 32768 */
    uint16_t direction; /* 0 north (+x), 1 south (-x), 2 east (+y), 3 west (-y) */
};

struct mazewar_cs244b_state {
    struct mazewar_cs244b_position rat;
    struct mazewar_cs244b_position projectile;
    bool has_projectile;
    int32_t score;
    uint64_t timestamp_ms; /* game time; the legacy layout has none */
    uint64_t crt;          /* collision resolution token */
};

struct mazewar_cs244b_nickname {
    char name[MAZEWAR_CS244B_NAME_SIZE]; /* always terminated, but otherwise as it was sent */
    uint16_t maze_width;                 /* these four name the maze; all zero means unknown */
    uint16_t maze_height;
    uint32_t maze_seed;
    uint32_t maze_checksum;
};

/*
 *              guid              sequence
 * Tagged       the shooter       unused
 * Tagged ACK   the victim        of the Tagged packet
 * Leaving      the leaver        unused
 * Request      the player asked  of the packet wanted
 */
struct mazewar_cs244b_subject {
    uint64_t guid;
    uint64_t sequence;
};

struct mazewar_cs244b_packet {
    enum mazewar_cs244b_type type;
    uint64_t guid;
    uint64_t sequence;
    union {
        struct mazewar_cs244b_state state;
        struct mazewar_cs244b_nickname nickname;
        struct mazewar_cs244b_subject subject;
    };
};

/* Writes a zero-filled datagram and returns its length. */
size_t mazewar_cs244b_encode(enum mazewar_cs244b_layout layout,
                             const struct mazewar_cs244b_packet *packet,
                             uint8_t datagram[MAZEWAR_CS244B_DATAGRAM_MAX]);

/* False for an unknown type, or a datagram too short for its type. Padding is ignored. */
bool mazewar_cs244b_decode(enum mazewar_cs244b_layout layout, const uint8_t *datagram,
                           size_t length, struct mazewar_cs244b_packet *packet);

#pragma GCC visibility pop

#ifdef __cplusplus
}
#endif

#endif

/*
 * The CS244B wire, big-endian.
 *
 *   0      1          4          12         20                                      64
 *   | type | reserved | GUID     | sequence | body, then zeros                      |
 *
 *   State       | rat 4 | projectile 4 | score 4 | timestamp 8 | CRT 8 |
 *   Nickname    | name 32 | maze width 2 | height 2 | seed 4 | checksum 4 |
 *   Tagged      | shooter 8 |
 *   Tagged ACK  | victim 8 | sequence 8 |
 *   Leaving     | leaver 8 |
 *   Request     | player asked 8 | sequence 8 |
 *
 *   position    | direction 2 bits | y 15 bits | x 15 bits |     all ones: no projectile
 *
 * The legacy layout is the same structure as a 64-bit compiler pads it: the GUID is at 8 and the
 * body at 24. Its State has no timestamp, which leaves the CRT at 40, and its Nickname has no maze.
 */
#include "mazewar/cs244b.h"

#include "base/big_endian.h"

#include <string.h>

#define NO_PROJECTILE UINT32_MAX

enum {
    CRT_AT = 40,
    MAZE_TAIL_SIZE = 12,
    TYPES = MAZEWAR_CS244B_REQUEST + 1,
};

static const struct layout {
    uint8_t guid_at;
    uint8_t datagram_size;
    uint8_t shortest[TYPES];
} layouts[] = {
    [MAZEWAR_CS244B_PUBLISHED] = {4, 64, {48, 52, 28, 36, 28, 36}},
    [MAZEWAR_CS244B_LEGACY] = {8, 72, {48, 56, 32, 40, 32, 40}},
};

static bool subject_has_sequence(enum mazewar_cs244b_type type)
{
    return type == MAZEWAR_CS244B_TAGGED_ACK || type == MAZEWAR_CS244B_REQUEST;
}

static uint32_t pack(struct mazewar_cs244b_position position)
{
    return (position.x & 0x7fffU) | (position.y & 0x7fffU) << 15 | (position.direction & 3U) << 30;
}

static struct mazewar_cs244b_position unpack(uint32_t word)
{
    return (struct mazewar_cs244b_position){word & 0x7fff, word >> 15 & 0x7fff,
                                            (uint16_t)(word >> 30)};
}

size_t mazewar_cs244b_encode(enum mazewar_cs244b_layout layout,
                             const struct mazewar_cs244b_packet *packet,
                             uint8_t datagram[MAZEWAR_CS244B_DATAGRAM_MAX])
{
    bool published = layout == MAZEWAR_CS244B_PUBLISHED;
    uint8_t *guid = datagram + layouts[layout].guid_at;
    uint8_t *body = guid + 16;
    memset(datagram, 0, MAZEWAR_CS244B_DATAGRAM_MAX);
    datagram[0] = (uint8_t)packet->type;
    store_u64(guid, packet->guid);
    store_u64(guid + 8, packet->sequence);

    if (packet->type == MAZEWAR_CS244B_STATE) {
        const struct mazewar_cs244b_state *state = &packet->state;
        store_u32(body, pack(state->rat));
        store_u32(body + 4, state->has_projectile ? pack(state->projectile) : NO_PROJECTILE);
        store_u32(body + 8, (uint32_t)state->score);
        if (published) {
            store_u64(body + 12, state->timestamp_ms);
        }
        store_u64(datagram + CRT_AT, state->crt);
    } else if (packet->type == MAZEWAR_CS244B_NICKNAME) {
        const struct mazewar_cs244b_nickname *nickname = &packet->nickname;
        memcpy(body, nickname->name, strnlen(nickname->name, sizeof nickname->name - 1));
        if (published) {
            store_u16(body + 32, nickname->maze_width);
            store_u16(body + 34, nickname->maze_height);
            store_u32(body + 36, nickname->maze_seed);
            store_u32(body + 40, nickname->maze_checksum);
        }
    } else {
        store_u64(body, packet->subject.guid);
        store_u64(body + 8, subject_has_sequence(packet->type) ? packet->subject.sequence : 0);
    }
    return layouts[layout].datagram_size;
}

static void decode_nickname(const uint8_t *body, bool has_maze,
                            struct mazewar_cs244b_nickname *nickname)
{
    *nickname = (struct mazewar_cs244b_nickname){0};
    memcpy(nickname->name, body, strnlen((const char *)body, sizeof nickname->name - 1));
    if (has_maze) {
        nickname->maze_width = load_u16(body + 32);
        nickname->maze_height = load_u16(body + 34);
        nickname->maze_seed = load_u32(body + 36);
        nickname->maze_checksum = load_u32(body + 40);
    }
}

bool mazewar_cs244b_decode(enum mazewar_cs244b_layout layout, const uint8_t *datagram,
                           size_t length, struct mazewar_cs244b_packet *packet)
{
    if (length == 0 || datagram[0] >= TYPES || length < layouts[layout].shortest[datagram[0]]) {
        return false;
    }
    bool published = layout == MAZEWAR_CS244B_PUBLISHED;
    const uint8_t *guid = datagram + layouts[layout].guid_at;
    const uint8_t *body = guid + 16;
    packet->type = datagram[0];
    packet->guid = load_u64(guid);
    packet->sequence = load_u64(guid + 8);

    if (packet->type == MAZEWAR_CS244B_STATE) {
        uint32_t projectile = load_u32(body + 4);
        packet->state = (struct mazewar_cs244b_state){
            .rat = unpack(load_u32(body)),
            .projectile = unpack(projectile != NO_PROJECTILE ? projectile : 0),
            .has_projectile = projectile != NO_PROJECTILE,
            .score = (int32_t)load_u32(body + 8),
            .timestamp_ms = published ? load_u64(body + 12) : 0,
            .crt = load_u64(datagram + CRT_AT),
        };
    } else if (packet->type == MAZEWAR_CS244B_NICKNAME) {
        size_t past_name = length - layouts[layout].shortest[MAZEWAR_CS244B_NICKNAME];
        decode_nickname(body, published && past_name >= MAZE_TAIL_SIZE, &packet->nickname);
    } else {
        packet->subject.guid = load_u64(body);
        packet->subject.sequence = subject_has_sequence(packet->type) ? load_u64(body + 8) : 0;
    }
    return true;
}

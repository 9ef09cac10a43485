/*
 * Encodes and decodes Ratpack messages. The wire is big-endian and unaligned.
 *
 *   0          4         6      7        11            15         19                 83
 *   | deadbeef | version | type | source | destination | sequence | body, then zeros |
 *
 *   JoinGameRequest          | name 32 |
 *   JoinGameResponse         | code 1 | name 32 | players 1 |
 *   LocationStatus           | x 2 | y 2 | direction 1 | score 4 |
 *   MissileStatus            | x 2 | y 2 | direction 1 | missile 4 |
 *   TagConfirmationRequest   | missile 4 |
 *   TagConfirmationResponse  | missile 4 | code 1 |
 *   the three alerts         | accused 4 |
 */
#include "protocol/ratpack/codec.h"

#include "base/big_endian.h"

#include <string.h>

#define MAGIC 0xdeadbeefU

enum {
    VERSION = 1,
    HEADER_SIZE = 19
};

static const uint8_t body_sizes[RATPACK_TYPES] = {32, 34, 0, 0, 9, 9, 4, 5, 0, 4, 4, 4};

static void copy_name(void *to, const void *from)
{
    memcpy(to, from, strnlen(from, NAME_SIZE - 1));
}

void ratpack_encode(const struct ratpack_message *message, uint8_t datagram[RATPACK_DATAGRAM_SIZE])
{
    uint8_t *body = datagram + HEADER_SIZE;
    memset(datagram, 0, RATPACK_DATAGRAM_SIZE);
    store_u32(datagram, MAGIC);
    store_u16(datagram + 4, VERSION);
    datagram[6] = (uint8_t)message->type;
    store_u32(datagram + 7, message->source);
    store_u32(datagram + 11, message->destination);
    store_u32(datagram + 15, message->sequence);
    switch (message->type) {
    case RATPACK_JOIN_REQUEST:
        copy_name(body, message->name);
        break;
    case RATPACK_JOIN_RESPONSE:
        body[0] = message->code;
        copy_name(body + 1, message->name);
        body[33] = message->players;
        break;
    case RATPACK_LOCATION:
    case RATPACK_MISSILE:
        store_u16(body, message->pose.x);
        store_u16(body + 2, message->pose.y);
        body[4] = (uint8_t)message->pose.facing;
        store_u32(body + 5,
                  message->type == RATPACK_LOCATION ? (uint32_t)message->score : message->missile);
        break;
    case RATPACK_TAG_REQUEST:
    case RATPACK_TAG_RESPONSE:
        store_u32(body, message->missile);
        body[4] = message->code;
        break;
    default:
        store_u32(body, message->accused);
    }
}

static bool decode_body(const uint8_t *body, struct ratpack_message *message)
{
    switch (message->type) {
    case RATPACK_JOIN_REQUEST:
        copy_name(message->name, body);
        return true;
    case RATPACK_JOIN_RESPONSE:
        message->code = body[0];
        copy_name(message->name, body + 1);
        message->players = body[33];
        return message->code <= JOIN_IN_PROGRESS;
    case RATPACK_LOCATION:
    case RATPACK_MISSILE:
        message->pose = (struct pose){load_u16(body), load_u16(body + 2), body[4]};
        message->score = message->type == RATPACK_LOCATION ? (int32_t)load_u32(body + 5) : 0;
        message->missile = message->type == RATPACK_MISSILE ? load_u32(body + 5) : 0;
        return message->pose.facing < DIRECTIONS;
    case RATPACK_TAG_REQUEST:
    case RATPACK_TAG_RESPONSE:
        message->missile = load_u32(body);
        message->code = message->type == RATPACK_TAG_RESPONSE ? body[4] : 0;
        return message->code <= TAG_REJECT;
    default:
        message->accused = message->type >= RATPACK_TAG_CHEAT ? load_u32(body) : 0;
        return true;
    }
}

bool ratpack_decode(const uint8_t *datagram, size_t length, struct ratpack_message *message)
{
    if (length < HEADER_SIZE || load_u32(datagram) != MAGIC || load_u16(datagram + 4) != VERSION ||
        datagram[6] >= RATPACK_TYPES || length - HEADER_SIZE < body_sizes[datagram[6]]) {
        return false;
    }
    *message = (struct ratpack_message){.type = datagram[6],
                                        .source = load_u32(datagram + 7),
                                        .destination = load_u32(datagram + 11),
                                        .sequence = load_u32(datagram + 15)};
    for (size_t i = HEADER_SIZE + body_sizes[message->type]; i < length; i++) {
        message->has_garbage |= datagram[i] != 0;
    }
    return message->source != RATPACK_EVERYONE && decode_body(datagram + HEADER_SIZE, message);
}

/* Encodes and decodes a relay's messages. One function lays them out in both directions. */
#include "control/relay/codec.h"

#include "base/field_cursor.h"
#include "base/text/text.h"
#include "base/trailers.h"

#include <assert.h>

static void transcribe_terms(struct cursor *cursor, struct relay_message *message)
{
    char protocol[RELAY_PROTOCOL_SIZE] = {0};
    ip_address group = endpoint_address(message->group);
    uint16_t port = endpoint_port(message->group);
    text_copy(protocol, sizeof protocol, message->protocol);
    cursor_u8(cursor, &message->channel, RELAY_ENQUIRY);
    cursor_u16(cursor, &message->free_seats, UINT16_MAX);
    cursor_bytes(cursor, (uint8_t *)protocol, sizeof protocol);
    cursor_address(cursor, &message->name);
    cursor_address(cursor, &group);
    cursor_u16(cursor, &port, UINT16_MAX);
    text_sanitize(message->protocol, sizeof message->protocol, protocol, sizeof protocol);
    message->group = endpoint_of(group, port);
}

static void transcribe(struct cursor *cursor, struct relay_message *message)
{
    cursor_u8(cursor, &message->type, RELAY_OTHER_PROTOCOL);
    cursor_u64(cursor, &message->member);
    cursor_u64(cursor, &message->cookie);
    if (message->type != RELAY_CHALLENGE) {
        transcribe_terms(cursor, message);
    }
    uint64_t mark = cursor_number(cursor, RELAY_MARK_CONTROL, MARK_BYTES, UINT32_MAX);
    cursor_require(cursor, message->type >= RELAY_HELLO && mark == RELAY_MARK_CONTROL);
}

size_t relay_encode(struct relay_message message, uint8_t bytes[RELAY_MESSAGE_BYTES])
{
    struct cursor cursor = cursor_writing(bytes, RELAY_MESSAGE_BYTES);
    transcribe(&cursor, &message);
    assert(!cursor.failed);
    return cursor.used;
}

bool relay_decode(const uint8_t *bytes, size_t length, struct relay_message *message)
{
    struct cursor cursor = cursor_reading(bytes, length);
    *message = (struct relay_message){0};
    transcribe(&cursor, message);
    return cursor_is_done(&cursor);
}

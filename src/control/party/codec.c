/* Encodes and decodes a Party message. One function lays it out in both directions. */
#include "control/party/codec.h"

#include "base/field_cursor.h"
#include "base/text/text.h"
#include "protocol/registry.h"

#include <assert.h>

static void transcribe_protocol(struct cursor *cursor, const struct protocol **protocol)
{
    char name[PROTOCOL_NAME_SIZE];
    text_copy(name, sizeof name, *protocol != NULL ? (*protocol)->name : "");
    cursor_text(cursor, name, sizeof name);
    *protocol = protocol_find(name);
    cursor_require(cursor, *protocol != NULL);
}

static void transcribe_place(struct cursor *cursor, struct party_place *place)
{
    transcribe_protocol(cursor, &place->protocol);
    cursor_u16(cursor, &place->maze.width, MAZE_SIDE_MAX);
    cursor_u16(cursor, &place->maze.height, MAZE_SIDE_MAX);
    cursor_u32(cursor, &place->maze.seed);
    cursor_u32(cursor, &place->maze.checksum);
    cursor_u16(cursor, &place->server_port, UINT16_MAX);
}

static void transcribe(struct cursor *cursor, struct party_message *message)
{
    cursor_u64(cursor, &message->member);
    cursor_u32(cursor, &message->sequence);
    cursor_text(cursor, message->name, sizeof message->name);
    cursor_u8(cursor, &message->robots, PARTY_ROBOTS_MAX);
    cursor_bool(cursor, &message->is_relayed);
    cursor_bool(cursor, &message->is_playing);
    transcribe_place(cursor, &message->place);
    cursor_u32(cursor, &message->move.number);
    cursor_u64(cursor, &message->move.id);
    cursor_u64(cursor, &message->declined);
    cursor_u64(cursor, &message->proposal.id);
    if (message->proposal.id != 0) {
        transcribe_protocol(cursor, &message->proposal.protocol);
        cursor_u16(cursor, &message->proposal.maze_width, PARTY_MAZE_SIDE_MAX);
        cursor_u16(cursor, &message->proposal.maze_height, PARTY_MAZE_SIDE_MAX);
        cursor_u16(cursor, &message->remaining_ms, PARTY_COUNTDOWN_MS);
    }
}

size_t party_encode(struct party_message *message, uint8_t bytes[PARTY_MESSAGE_MAX])
{
    struct cursor cursor = cursor_writing(bytes, PARTY_MESSAGE_MAX);
    transcribe(&cursor, message);
    assert(!cursor.failed);
    return cursor.used;
}

bool party_decode(const uint8_t *bytes, size_t length, struct party_message *message)
{
    struct cursor cursor = cursor_reading(bytes, length);
    *message = (struct party_message){0};
    transcribe(&cursor, message);
    return !cursor.failed && message->member != 0;
}

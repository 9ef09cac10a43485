/* Encodes and decodes a Match message. One function lays it out in both directions. */
#include "control/match/codec.h"

#include "base/field_cursor.h"

#include <assert.h>

static void transcribe_row(struct cursor *cursor, struct match_row *row)
{
    uint32_t score = (uint32_t)row->score;
    cursor_u64(cursor, &row->author);
    cursor_u64(cursor, &row->player);
    cursor_u64(cursor, &row->victim);
    cursor_u32(cursor, &row->version);
    cursor_u8(cursor, &row->kind, ROW_CONFIRMED);
    cursor_u32(cursor, &row->shots);
    cursor_u32(cursor, &row->tags);
    cursor_u32(cursor, &row->deaths);
    cursor_u32(cursor, &score);
    cursor_text(cursor, row->name, sizeof row->name);
    row->score = (int32_t)score;
}

static void transcribe(struct cursor *cursor, struct match_message *message)
{
    cursor_u64(cursor, &message->schedule);
    cursor_u32(cursor, &message->length_ms);
    cursor_u64(cursor, &message->age_ms);
    cursor_u64(cursor, &message->match.schedule);
    cursor_u32(cursor, &message->match.number);
    cursor_u64(cursor, &message->digest);
    cursor_u8(cursor, &message->row_count, MATCH_ROWS_PER_MESSAGE);
    for (uint32_t i = 0; i < message->row_count; i++) {
        transcribe_row(cursor, &message->rows[i]);
    }
}

size_t match_encode(struct match_message *message, uint8_t bytes[MATCH_MESSAGE_MAX])
{
    struct cursor cursor = cursor_writing(bytes, MATCH_MESSAGE_MAX);
    transcribe(&cursor, message);
    assert(!cursor.failed);
    return cursor.used;
}

bool match_decode(const uint8_t *bytes, size_t length, struct match_message *message)
{
    struct cursor cursor = cursor_reading(bytes, length);
    *message = (struct match_message){0};
    transcribe(&cursor, message);
    return !cursor.failed && message->schedule != 0 && message->age_ms <= MATCH_AGE_MAX_MS &&
           message->length_ms >= MATCH_LENGTH_MIN_MS && message->length_ms <= MATCH_LENGTH_MAX_MS;
}

/* Encodes and decodes the message of delay samples. */
#include "control/delay/codec.h"

#include "base/units.h"

static uint64_t transcribe_earlier(struct cursor *cursor, uint64_t at_us, uint64_t later_us)
{
    return later_us - cursor_varint(cursor, later_us - at_us, later_us);
}

static void transcribe_stamps(struct cursor *cursor, struct stamp_list *list, uint64_t later_us)
{
    for (struct stamp *stamp = list->of; stamp < list->of + list->count; stamp++) {
        cursor_u32(cursor, &stamp->tag);
        later_us = stamp->at_us = transcribe_earlier(cursor, stamp->at_us, later_us);
    }
}

static void transcribe(struct cursor *cursor, struct samples_message *message)
{
    message->clock_us = cursor_varint(cursor, message->clock_us, CLOCK_NS_MAX / NS_PER_US);
    message->complete_from_us =
        transcribe_earlier(cursor, message->complete_from_us, message->clock_us);
    message->complete_to_us =
        transcribe_earlier(cursor, message->complete_to_us, message->clock_us);
    cursor_u32(cursor, &message->rank_max);
    cursor_bool(cursor, &message->is_last);
    message->repeats.count = (uint32_t)cursor_varint(cursor, message->repeats.count, STAMPS_MAX);
    message->samples.count = (uint32_t)cursor_varint(cursor, message->samples.count, STAMPS_MAX);
    transcribe_stamps(cursor, &message->repeats, message->clock_us);
    transcribe_stamps(cursor, &message->samples, message->clock_us);
}

size_t samples_encode(struct samples_message *message, uint8_t body[SIDE_BODY_MAX])
{
    struct cursor cursor = cursor_writing(body, SIDE_BODY_MAX);
    transcribe(&cursor, message);
    return cursor.failed ? 0 : cursor.used;
}

bool samples_decode(struct side_body body, struct samples_message *message)
{
    struct cursor cursor = cursor_reading(body.bytes, body.length);
    *message = (struct samples_message){0};
    transcribe(&cursor, message);
    return !cursor.failed;
}

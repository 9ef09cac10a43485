/* Encodes and decodes the events of a SnakeD turn. The layout is drawn in events.h. */
#include "protocol/snaked/events.h"

#include <assert.h>

static void transcribe_tick(struct cursor *cursor, struct snaked_events *events)
{
    cursor_bool(cursor, &events->has_food);
    if (events->has_food) {
        spot_transcribe(cursor, &events->food);
    }
    cursor_u8(cursor, &events->start_count, SNAKES_MAX);
    for (struct snake_start *start = events->starts; start < events->starts + events->start_count;
         start++) {
        cursor_u8(cursor, &start->seat, SNAKES_MAX - 1);
        spot_transcribe(cursor, &start->spot);
        cursor_u8(cursor, &start->heading, DIRECTIONS - 1);
    }
}

static void transcribe(struct cursor *cursor, struct snaked_events *events)
{
    cursor_bool(cursor, &events->resting);
    cursor_u8(cursor, &events->key_count, STEERS_QUEUED);
    for (int i = 0; i < events->key_count; i++) {
        cursor_u8(cursor, &events->keys[i], DIRECTIONS - 1);
    }
    cursor_bool(cursor, &events->admits);
    if (events->admits) {
        card_transcribe(cursor, &events->newcomer);
    }
    cursor_bool(cursor, &events->is_tick);
    if (events->is_tick) {
        transcribe_tick(cursor, events);
    }
}

struct turn snaked_encode(struct snaked_events *events)
{
    struct turn turn = {0};
    struct cursor cursor = cursor_writing(turn.events, sizeof turn.events);
    transcribe(&cursor, events);
    assert(!cursor.failed);
    turn.length = (uint8_t)cursor.used;
    return turn;
}

bool snaked_decode(const struct turn *turn, struct snaked_events *events)
{
    *events = (struct snaked_events){0};
    if (turn == NULL) {
        return false;
    }
    struct cursor cursor = cursor_reading(turn->events, turn->length);
    transcribe(&cursor, events);
    return cursor_is_done(&cursor);
}

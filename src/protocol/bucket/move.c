/* Encodes and decodes the move in a bucket turn. The layout is drawn in move.h. */
#include "protocol/bucket/move.h"

static void transcribe(struct cursor *cursor, struct move *move)
{
    cursor_u8(cursor, &move->kind, MOVE_KINDS - 1);
    cursor_u8(cursor, &move->projectile_ticks, PROJECTILE_TICKS_MAX);
    if (move->kind == MOVE_SPAWN || move->kind == MOVE_DEATH) {
        cursor_u16(cursor, &move->pose.x, MAZE_SIDE_MAX - 1);
        cursor_u16(cursor, &move->pose.y, MAZE_SIDE_MAX - 1);
        move->pose.facing = (uint16_t)cursor_number(cursor, move->pose.facing, 1, DIRECTIONS - 1);
    }
}

struct turn move_encode(struct move move)
{
    struct turn turn = {0};
    struct cursor cursor = cursor_writing(turn.events, sizeof turn.events);
    transcribe(&cursor, &move);
    turn.length = (uint8_t)cursor.used;
    return turn;
}

bool move_decode(const struct turn *turn, struct move *move)
{
    struct cursor cursor = cursor_reading(turn->events, turn->length);
    *move = (struct move){0};
    transcribe(&cursor, move);
    return cursor_is_done(&cursor);
}

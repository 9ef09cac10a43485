/* Encodes and decodes a Names message. One function lays it out in both directions. */
#include "control/names/codec.h"

#include "base/field_cursor.h"
#include "base/units.h"

#include <string.h>

void name_list_add(struct name_list *list, struct named_player player)
{
    uint32_t place = list->count;
    while (player.is_human && place > 0 && !list->players[place - 1].is_human) {
        place--;
    }
    if (place < NAMES_LISTED_MAX && player.name[0] != '\0') {
        list->count = (uint8_t)MIN(list->count + 1, NAMES_LISTED_MAX);
        memmove(&list->players[place + 1], &list->players[place],
                (list->count - 1 - place) * sizeof player);
        list->players[place] = player;
    }
}

static void transcribe_list(struct cursor *cursor, struct name_list *list)
{
    cursor_u8(cursor, &list->count, NAMES_LISTED_MAX);
    for (struct named_player *each = list->players; each < list->players + list->count; each++) {
        cursor_u64(cursor, &each->id);
        each->address = cursor_number(cursor, endpoint_port(each->address), 2, UINT16_MAX);
        cursor_bool(cursor, &each->is_human);
        cursor_text(cursor, each->name, NAME_SIZE);
        cursor_require(cursor, each->name[0] != '\0');
    }
}

static void transcribe_lobby(struct cursor *cursor, struct lobby_view *lobby)
{
    cursor_u8(cursor, &lobby->players, UINT8_MAX);
    cursor_u8(cursor, &lobby->free_seats, UINT8_MAX);
    cursor_text(cursor, lobby->unready, NAME_SIZE);
    cursor_text(cursor, lobby->starter, NAME_SIZE);
    cursor_u8(cursor, &lobby->name_count, MIN(lobby->players, (unsigned)LISTED_NAMES_MAX));
    for (uint32_t i = 0; i < lobby->name_count; i++) {
        cursor_text(cursor, lobby->names[i], NAME_SIZE);
    }
}

static void transcribe_news(struct cursor *cursor, struct server_news *news)
{
    cursor_bool(cursor, &news->is_hosted);
    cursor_u16(cursor, &news->countdown_ms, NEWS_COUNTDOWN_MS_MAX);
    cursor_u64(cursor, &news->leavers);
    cursor_bool(cursor, &news->has_picture);
    for (unsigned cell = 0; cell < GRID_CELLS && news->has_picture; cell += 2) {
        uint8_t pair = (uint8_t)(news->picture[cell] << 4 | news->picture[cell + 1]);
        cursor_u8(cursor, &pair, UINT8_MAX);
        news->picture[cell] = pair >> 4;
        news->picture[cell + 1] = pair & NEWS_PICTURE_OWNER_MAX;
    }
}

static void transcribe(struct cursor *cursor, struct names_message *message)
{
    cursor_bool(cursor, &message->is_finished);
    cursor_u16(cursor, &message->maze.width, UINT16_MAX);
    cursor_u16(cursor, &message->maze.height, UINT16_MAX);
    cursor_u32(cursor, &message->maze.seed);
    cursor_u32(cursor, &message->maze.checksum);
    transcribe_list(cursor, &message->own);
    cursor_bool(cursor, &message->has_seats);
    if (message->has_seats) {
        transcribe_list(cursor, &message->seats);
        transcribe_lobby(cursor, &message->lobby);
        message->has_news =
            cursor->source != NULL ? cursor->used < cursor->size : message->has_news;
        if (message->has_news) {
            transcribe_news(cursor, &message->news);
        }
    }
}

/* A server's own players are among its seats too, so they are the first to be left off. */
size_t names_encode(struct names_message message, uint8_t body[NAMES_BODY_MAX])
{
    for (;;) {
        struct cursor cursor = cursor_writing(body, NAMES_BODY_MAX);
        struct names_message copy = message; /* a cursor that fails zeroes what follows */
        transcribe(&cursor, &copy);
        struct name_list *list = message.own.count > 0 ? &message.own : &message.seats;
        if (!cursor.failed || list->count == 0) {
            return cursor.failed ? 0 : cursor.used;
        }
        if (list == &message.seats && message.news.has_picture) {
            message.news.has_picture = false;
        } else {
            list->count--;
        }
    }
}

bool names_decode(const uint8_t *body, size_t length, struct names_message *message)
{
    struct cursor cursor = cursor_reading(body, length);
    memset(message, 0, sizeof *message);
    transcribe(&cursor, message);
    return !cursor.failed;
}

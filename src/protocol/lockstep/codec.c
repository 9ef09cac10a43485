/*
 * Encodes and decodes lockstep frames. One table says which fields each type has, and one function
 * lays them out in both directions.
 */
#include "protocol/lockstep/codec.h"

#include <assert.h>
#include <string.h>

enum message_field {
    FLAG = 1 << 0,   /* 1 byte */
    NUMBER = 1 << 1, /* 4 */
    ROUND = 1 << 2,  /* 4 */
    GAME = 1 << 3,   /* 8 */
    PLAYER = 1 << 4, /* 8 */
    CARD = 1 << 5,
    TERMS = 1 << 6,
    ROSTER = 1 << 7, /* a list of cards */
    TURNS = 1 << 8,  /* a list of turns */
    DATA = 1 << 9,
};

static const unsigned fields_of[LOCKSTEP_TYPES] = {
    [LOCKSTEP_CONNECT_REQUEST] = PLAYER | CARD, /* whom it calls; who it is */
    [LOCKSTEP_TURN] = PLAYER | TURNS,           /* whose; just one */
    [LOCKSTEP_DROP] = FLAG | PLAYER | TURNS,    /* for silence; whom; its last turns */
    [LOCKSTEP_JOIN_REQUEST] = CARD,
    [LOCKSTEP_JOIN_SUCCESS] = TERMS | ROSTER,
    [LOCKSTEP_GAME_FULL] = NUMBER,   /* its size */
    [LOCKSTEP_MAZE] = NUMBER | DATA, /* the first cell; a bit for each, the first lowest */
    [LOCKSTEP_LOBBY] = ROSTER,
    [LOCKSTEP_START] = GAME | ROSTER,
    [LOCKSTEP_LIST_GAMES] = CARD,
    [LOCKSTEP_GAME] = GAME | ROSTER,
    [LOCKSTEP_ADD_GAME] = FLAG | GAME, /* even if another has room */
    [LOCKSTEP_GAME_ADDED] = GAME | TERMS,
    [LOCKSTEP_LIST_PLAYER] = GAME | PLAYER,
    [LOCKSTEP_UNLIST_PLAYER] = PLAYER,
    [LOCKSTEP_LOCK_REQUEST] = NUMBER,       /* a Lamport clock */
    [LOCKSTEP_LOCK_REPLY] = NUMBER | ROUND, /* that of the request; the last round run */
    [LOCKSTEP_ADDING] = ROSTER,
    [LOCKSTEP_ADD_PLAYER] = PLAYER,
    [LOCKSTEP_PLAYER_ADDED] = PLAYER,
    [LOCKSTEP_STATE] = ROUND | GAME | TERMS | ROSTER | DATA, /* the leadership queue; the field */
    [LOCKSTEP_RESUME] = NUMBER | PLAYER | CARD, /* frames received; whom it calls; who it is */
    [LOCKSTEP_RESUMED] = NUMBER,                /* frames received */
};

const struct card *lockstep_roster_find_card(const struct lockstep_roster *roster, uint64_t id)
{
    for (const struct card *card = roster->cards; card < roster->cards + roster->count; card++) {
        if (card->id == id) {
            return card;
        }
    }
    return NULL;
}

void card_transcribe(struct cursor *cursor, struct card *card)
{
    cursor_u64(cursor_at(cursor, "card's ID"), &card->id);
    cursor_expect(cursor, card->id != 0, 0, "any other number");
    card->address =
        cursor_number(cursor_at(cursor, "card's address"), card->address, 6, UINT64_MAX);
    cursor_text(cursor_at(cursor, "length of the card's name"), card->name, sizeof card->name);
    cursor_expect(cursor, card->name[0] != '\0', 0, "at least 1");
}

static void transcribe_roster(struct cursor *cursor, struct lockstep_roster *roster)
{
    cursor_u8(cursor_at(cursor, "roster's count"), &roster->count, ROSTER_MAX);
    for (struct card *card = roster->cards; card < roster->cards + roster->count; card++) {
        card_transcribe(cursor, card);
        cursor_expect(cursor_at(cursor, "card's ID"),
                      lockstep_roster_find_card(roster, card->id) == card, card->id,
                      "each player once on a roster");
    }
}

static void transcribe_terms(struct cursor *cursor, struct terms *terms)
{
    cursor_u64(cursor_at(cursor, "seed"), &terms->seed);
    cursor_u32(cursor_at(cursor, "round's length in microseconds"), &terms->round_us);
    cursor_u8(cursor_at(cursor, "quorum"), &terms->quorum, ROSTER_MAX);
    cursor_u16(cursor_at(cursor, "maze's width"), &terms->maze.width, MAZE_SIDE_MAX);
    cursor_u16(cursor_at(cursor, "maze's height"), &terms->maze.height, MAZE_SIDE_MAX);
    cursor_u32(cursor_at(cursor, "maze's seed"), &terms->maze.seed);
    cursor_u32(cursor_at(cursor, "maze's checksum"), &terms->maze.checksum);
    cursor_expect(cursor_at(cursor, "round's length in microseconds"),
                  terms->round_us >= ROUND_MS_MIN * 1000 && terms->round_us <= ROUND_MS_MAX * 1000,
                  terms->round_us, "a length that --round allows");
}

static void transcribe_turns(struct cursor *cursor, struct lockstep_message *message)
{
    cursor_u8(cursor_at(cursor, "count of turns"), &message->turn_count, TURNS_RELAYED);
    cursor_expect(cursor, message->type != LOCKSTEP_TURN || message->turn_count == 1,
                  message->turn_count, "1");
    for (struct turn *turn = message->turns; turn < message->turns + message->turn_count; turn++) {
        cursor_u32(cursor_at(cursor, "turn's round"), &turn->round);
        cursor_u64(cursor_at(cursor, "turn's hash"), &turn->hash);
        cursor_u8(cursor_at(cursor, "turn's length"), &turn->length, TURN_BYTES);
        cursor_bytes(cursor_at(cursor, "turn's events"), turn->events, turn->length);
    }
}

/* Returns the type's fields. Data is left to the caller. */
static unsigned transcribe(struct cursor *cursor, struct lockstep_message *message)
{
    uint64_t version = cursor_number(cursor_at(cursor, "version"), LOCKSTEP_VERSION, 1, UINT8_MAX);
    cursor_expect(cursor, version == LOCKSTEP_VERSION, version, "1");
    message->type = (enum lockstep_type)cursor_number(cursor_at(cursor, "type"), message->type, 1,
                                                      LOCKSTEP_TYPES - 1);
    unsigned fields = fields_of[message->type];
    if (fields & FLAG) {
        cursor_bool(cursor_at(cursor, "flag"), &message->flag);
    }
    if (fields & NUMBER) {
        cursor_u32(cursor_at(cursor, "number"), &message->number);
    }
    if (fields & ROUND) {
        cursor_u32(cursor_at(cursor, "round"), &message->round);
    }
    if (fields & GAME) {
        cursor_u64(cursor_at(cursor, "game's ID"), &message->game);
        cursor_expect(cursor, message->game != 0, 0, "any other number");
    }
    if (fields & PLAYER) {
        cursor_u64(cursor_at(cursor, "player's ID"), &message->player);
        cursor_expect(cursor, message->player != 0, 0, "any other number");
    }
    if (fields & CARD) {
        card_transcribe(cursor, &message->card);
    }
    if (fields & TERMS) {
        transcribe_terms(cursor, &message->terms);
    }
    if (fields & ROSTER) {
        transcribe_roster(cursor, &message->roster);
    }
    if (fields & TURNS) {
        transcribe_turns(cursor, message);
    }
    return fields;
}

size_t lockstep_encode(struct lockstep_message *message, uint8_t frame[FRAME_MAX])
{
    struct cursor cursor = cursor_writing(frame, FRAME_MAX);
    if (transcribe(&cursor, message) & DATA) {
        cursor_bytes(&cursor, (uint8_t *)message->data, message->data_length);
    }
    assert(!cursor.failed);
    return cursor.used;
}

bool lockstep_decode(const uint8_t *frame, size_t length, struct lockstep_message *message)
{
    return lockstep_decode_or_explain(frame, length, message, NULL);
}

bool lockstep_decode_or_explain(const uint8_t *frame, size_t length,
                                struct lockstep_message *message, struct rejection *why)
{
    struct cursor cursor = cursor_reading(frame, length);
    cursor.why = why;
    memset(message, 0, sizeof *message);
    if (transcribe(&cursor, message) & DATA) {
        message->data = frame + cursor.used;
        message->data_length = length - cursor.used;
        cursor.used = length;
    }
    if (why != NULL && !cursor.failed && cursor.used < length) {
        rejection_found(why, "length", "%zu", length);
        rejection_expected(why, "%zu bytes for type %d", cursor.used, message->type);
    }
    return cursor_is_done(&cursor);
}

void lockstep_send(const struct host *host, endpoint stream, struct lockstep_message *message)
{
    uint8_t frame[FRAME_MAX];
    if (stream != 0) {
        host_send(host, stream, frame, lockstep_encode(message, frame));
    }
}

bool lockstep_is_update(const uint8_t *bytes, size_t length)
{
    return length > 1 && bytes[1] == LOCKSTEP_TURN;
}

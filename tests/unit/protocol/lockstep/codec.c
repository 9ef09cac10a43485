/* The codec against bytes written from docs/protocols/lockstep.md. */
#include "protocol/lockstep/codec.h"

#include "base/units.h"
#include "protocol/bucket/move.h"
#include "protocol/snaked/events.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

#define NUMBER "00000105 "
#define ROUND "00000206 "
#define GAME "1112131415161718 "
#define PLAYER "2122232425262728 "
#define CARD "3132333435363738 0a000007 147d 03 616461 "
#define ROSTER "01 " CARD
#define TERMS "4142434445464748 00030d40 04 0020 0010 00000009 deadbeef "
#define TURNS "01 00000307 5152535455565758 02 0601 "
#define DATA "a1a2a3"

/* What follows the version and the type, by type. */
static const char *const samples[] = {
    [0] = PLAYER CARD,
    [1] = "",
    [2] = PLAYER TURNS,
    [3] = "",
    [4] = "01" PLAYER TURNS,
    [5] = "",
    [6] = CARD,
    [7] = TERMS ROSTER,
    [8] = "",
    [9] = NUMBER,
    [10] = NUMBER DATA,
    [11] = ROSTER,
    [12] = "",
    [13] = GAME ROSTER,
    [14] = CARD,
    [15] = GAME ROSTER,
    [16] = "",
    [17] = "01" GAME,
    [18] = GAME TERMS,
    [19] = GAME PLAYER,
    [20] = PLAYER,
    [21] = "",
    [22] = NUMBER,
    [23] = NUMBER ROUND,
    [24] = ROSTER,
    [25] = PLAYER,
    [26] = PLAYER,
    [27] = "",
    [28] = ROUND GAME TERMS ROSTER DATA,
    [29] = NUMBER PLAYER CARD,
    [30] = NUMBER,
    [31] = "",
};

static size_t unhex(const char *text, uint8_t *bytes)
{
    size_t length = 0;
    while (*(text += strspn(text, " ")) != '\0') {
        bytes[length++] = (uint8_t)strtoul((char[]){text[0], text[1], '\0'}, NULL, 16);
        text += 2;
    }
    return length;
}

static size_t sample(size_t type, uint8_t *frame)
{
    frame[0] = 1;
    frame[1] = (uint8_t)type;
    return 2 + unhex(samples[type], frame + 2);
}

static bool decodes(const char *text)
{
    uint8_t frame[FRAME_MAX];
    return lockstep_decode(frame, unhex(text, frame), &(struct lockstep_message){0});
}

static void expect_encoding(struct lockstep_message *message, const uint8_t *bytes, size_t length)
{
    uint8_t frame[FRAME_MAX];
    cr_assert_eq(lockstep_encode(message, frame), length, "type %d", message->type);
    cr_assert_arr_eq(frame, bytes, length, "type %d", message->type);
}

Test(lockstep_codec, writes_and_reads_every_type_as_documented)
{
    const struct card card = {0x3132333435363738, endpoint_of(0x0a000007, 5245), "ada"};
    struct lockstep_message full = {
        .flag = true,
        .number = 0x105,
        .round = 0x206,
        .game = 0x1112131415161718,
        .player = 0x2122232425262728,
        .card = card,
        .terms = {0x4142434445464748,
                  200000,
                  4,
                  {.width = 32, .height = 16, .seed = 9, .checksum = 0xdeadbeef}},
        .roster = {1, {card}},
        .turn_count = 1,
        .turns = {{0x307, 0x5152535455565758, 2, {6, 1}}},
        .data = (const uint8_t *)"\xa1\xa2\xa3",
        .data_length = 3};
    cr_assert_eq(COUNT_OF(samples), LOCKSTEP_TYPES);
    for (size_t type = 0; type < COUNT_OF(samples); type++) {
        uint8_t frame[FRAME_MAX];
        size_t length = sample(type, frame);
        struct lockstep_message read;
        full.type = (enum lockstep_type)type;
        expect_encoding(&full, frame, length);
        cr_assert(lockstep_decode(frame, length, &read));
        expect_encoding(&read, frame, length);
    }
}

Test(lockstep_codec, refuses_a_frame_that_is_cut_short_or_runs_on)
{
    for (size_t type = 0; type < COUNT_OF(samples); type++) {
        uint8_t frame[FRAME_MAX] = {0};
        size_t data = strstr(samples[type], DATA) != NULL ? 3 : 0;
        size_t length = sample(type, frame) - data;
        struct lockstep_message read;
        for (size_t shorter = 0; shorter < length; shorter++) {
            cr_assert_not(lockstep_decode(frame, shorter, &read), "type %zu", type);
        }
        cr_assert_eq(lockstep_decode(frame, length + 1, &read), data > 0, "type %zu", type);
    }
}

Test(lockstep_codec, refuses_fields_that_are_out_of_range)
{
    static const char *const bad[][2] = {
        {"02 03", "another version"},
        {"01 1d", "an unknown type"},
        {"01 11 02" GAME, "a flag of two"},
        {"01 11 00 0000000000000000", "game zero"},
        {"01 14 0000000000000000", "player zero"},
        {"01 06 0000000000000000 0a000007 147d 01 61", "a card with ID zero"},
        {"01 06" PLAYER "0a000007 147d 00", "no name"},
        {"01 06" PLAYER "0a000007 147d 20" GAME GAME GAME GAME, "a name of 32 bytes"},
        {"01 0b 02" CARD CARD, "one player listed twice"},
        {"01 02" PLAYER "00", "a turn message without a turn"},
        {"01 12" GAME GAME "0000270f 04 0020 0010 00000009 deadbeef", "a round under 10 ms"},
        {"01 12" GAME GAME "001e8481 04 0020 0010 00000009 deadbeef", "a round over 2 s"},
        {"01 12" GAME GAME "00030d40 41 0020 0010 00000009 deadbeef", "65 players"},
    };
    cr_assert(decodes("01 12" GAME GAME "00002710 40 0020 0010 00000009 deadbeef"));
    for (size_t i = 0; i < COUNT_OF(bad); i++) {
        cr_expect_not(decodes(bad[i][0]), "%s", bad[i][1]);
    }
}

Test(lockstep_codec, fits_the_largest_roster_in_a_frame)
{
    struct lockstep_message message = {
        .type = LOCKSTEP_START, .game = 1, .roster.count = ROSTER_MAX};
    for (uint64_t i = 0; i < ROSTER_MAX; i++) {
        message.roster.cards[i].id = i + 1;
        memset(message.roster.cards[i].name, 'n', NAME_SIZE - 1);
    }
    uint8_t frame[FRAME_MAX];
    cr_assert(lockstep_decode(frame, lockstep_encode(&message, frame), &message));
    cr_assert_eq(strlen(message.roster.cards[ROSTER_MAX - 1].name), NAME_SIZE - 1);
}

static struct turn turn_of(const char *text)
{
    struct turn turn = {0};
    turn.length = (uint8_t)unhex(text, turn.events);
    return turn;
}

static bool same_events(struct turn a, struct turn b)
{
    return a.length == b.length && memcmp(a.events, b.events, a.length) == 0;
}

Test(lockstep_codec, lays_out_a_bucket_move_as_drawn)
{
    cr_assert(same_events(move_encode((struct move){0}), turn_of("00 00")));
    cr_assert(same_events(move_encode((struct move){MOVE_DEATH, 1, {258, 3, 2}}),
                          turn_of("08 01 0102 0003 02")));
    struct turn unknown = turn_of("0a 00");
    cr_assert_not(move_decode(&unknown, &(struct move){0}));
}

Test(lockstep_codec, lays_out_a_snaked_tick_as_drawn)
{
    struct snaked_events tick = {.key_count = 2,
                                 .keys = {3, 1},
                                 .is_tick = true,
                                 .has_food = true,
                                 .food = {4, 5},
                                 .start_count = 1,
                                 .starts = {{7, {8, 9}, 2}}};
    cr_assert(
        same_events(snaked_encode(&tick), turn_of("00 02 03 01 00 01 01 04 05 01 07 08 09 02")));
    struct turn food_in_the_border = turn_of("00 00 00 01 01 00 05 00");
    struct turn ninth_seat = turn_of("00 00 00 01 00 01 08 08 09 02");
    cr_assert_not(snaked_decode(&food_in_the_border, &tick));
    cr_assert_not(snaked_decode(&ninth_seat, &tick));
}

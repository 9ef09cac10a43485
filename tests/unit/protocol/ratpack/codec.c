/* The wire, byte for byte. */
#include "protocol/ratpack/codec.h"

#include "base/units.h"

#include <criterion/criterion.h>
#include <string.h>

#define HEADER(type) "deadbeef0001" type "010203041112131421222324"
#define ANN "616e6e0000000000000000000000000000000000000000000000000000000000"

static const struct example {
    const char *hex; /* without padding */
    struct ratpack_message message;
} examples[] = {
    {HEADER("00") ANN, {.type = RATPACK_JOIN_REQUEST, .name = "ann"}},
    {HEADER("01") "03" ANN "07",
     {.type = RATPACK_JOIN_RESPONSE, .code = JOIN_IN_PROGRESS, .name = "ann", .players = 7}},
    {HEADER("02"), {.type = RATPACK_LEAVE_REQUEST}},
    {HEADER("03"), {.type = RATPACK_LEAVE_RESPONSE}},
    {HEADER("04") "0102000502fffffffb",
     {.type = RATPACK_LOCATION, .pose = {258, 5, EAST}, .score = -5}},
    {HEADER("05") "0003010403a1a2a3a4",
     {.type = RATPACK_MISSILE, .pose = {3, 260, WEST}, .missile = 0xa1a2a3a4}},
    {HEADER("06") "a1a2a3a4", {.type = RATPACK_TAG_REQUEST, .missile = 0xa1a2a3a4}},
    {HEADER("07") "a1a2a3a401",
     {.type = RATPACK_TAG_RESPONSE, .missile = 0xa1a2a3a4, .code = TAG_REJECT}},
    {HEADER("08"), {.type = RATPACK_FORCE_STOP}},
    {HEADER("09") "b1b2b3b4", {.type = RATPACK_TAG_CHEAT, .accused = 0xb1b2b3b4}},
    {HEADER("0a") "b1b2b3b4", {.type = RATPACK_MISSILE_CHEAT, .accused = 0xb1b2b3b4}},
    {HEADER("0b") "b1b2b3b4", {.type = RATPACK_MOVE_CHEAT, .accused = 0xb1b2b3b4}},
};

/* Returns the length without the padding. */
static size_t bytes_of(size_t type, uint8_t padding, uint8_t bytes[83])
{
    const char *hex = examples[type].hex;
    memset(bytes, padding, 83);
    for (size_t i = 0; hex[2 * i] != '\0'; i++) {
        bytes[i] = (uint8_t)strtoul((char[]){hex[2 * i], hex[2 * i + 1], '\0'}, NULL, 16);
    }
    return strlen(hex) / 2;
}

Test(ratpack_codec, writes_every_message_as_83_bytes_padded_with_zeros)
{
    cr_assert_eq(RATPACK_DATAGRAM_SIZE, 83);
    for (size_t type = 0; type < COUNT_OF(examples); type++) {
        struct ratpack_message message = examples[type].message;
        message.source = 0x01020304;
        message.destination = 0x11121314;
        message.sequence = 0x21222324;
        uint8_t expected[83];
        uint8_t actual[83];
        bytes_of(type, 0, expected);
        memset(actual, 0xee, sizeof actual);
        ratpack_encode(&message, actual);
        cr_assert_arr_eq(actual, expected, 83, "type %zu", type);
    }
}

Test(ratpack_codec, reads_every_message_and_ignores_garbage_padding)
{
    for (size_t type = 0; type < COUNT_OF(examples); type++) {
        const struct ratpack_message *sent = &examples[type].message;
        struct ratpack_message read;
        uint8_t bytes[83];
        bytes_of(type, 0xee, bytes);
        cr_assert(ratpack_decode(bytes, sizeof bytes, &read), "type %zu", type);
        cr_assert(read.source == 0x01020304 && read.destination == 0x11121314 &&
                  read.sequence == 0x21222324);
        cr_assert(read.type == sent->type && read.code == sent->code &&
                      read.players == sent->players && same_pose(read.pose, sent->pose) &&
                      read.score == sent->score && read.missile == sent->missile &&
                      read.accused == sent->accused,
                  "type %zu", type);
        cr_assert_str_eq(read.name, sent->name);
    }
}

Test(ratpack_codec, accepts_exactly_the_truncations_that_hold_the_body)
{
    for (size_t type = 0; type < COUNT_OF(examples); type++) {
        struct ratpack_message read;
        uint8_t bytes[83];
        size_t needed = bytes_of(type, 0xee, bytes);
        for (size_t length = 0; length <= sizeof bytes; length++) {
            if (ratpack_decode(bytes, length, &read) != (length >= needed)) {
                cr_assert_fail("type %zu at %zu bytes", type, length);
            }
        }
    }
}

Test(ratpack_codec, refuses_a_foreign_header_and_fields_out_of_range)
{
    static const struct {
        uint8_t type;
        uint8_t offset;
        uint8_t length;
        uint8_t value;
        const char *what;
    } flaws[] = {
        {2, 0, 1, 0xdf, "magic"},   {2, 3, 1, 0xee, "magic"},   {2, 4, 1, 1, "version"},
        {2, 5, 1, 2, "version"},    {2, 6, 1, 12, "type"},      {2, 7, 4, 0, "source"},
        {1, 19, 1, 4, "join code"}, {4, 23, 1, 4, "direction"}, {5, 23, 1, 4, "direction"},
        {7, 23, 1, 2, "tag code"},
    };
    for (size_t i = 0; i < COUNT_OF(flaws); i++) {
        struct ratpack_message read;
        uint8_t bytes[83];
        bytes_of(flaws[i].type, 0, bytes);
        memset(bytes + flaws[i].offset, flaws[i].value, flaws[i].length);
        cr_assert_not(ratpack_decode(bytes, sizeof bytes, &read), "a wrong %s", flaws[i].what);
    }
}

Test(ratpack_codec, ends_a_name_at_its_nul_or_its_last_byte)
{
    struct ratpack_message read;
    uint8_t bytes[83];
    bytes_of(0, 'x', bytes);
    memset(bytes + 23, 'x', 28);
    cr_assert(ratpack_decode(bytes, sizeof bytes, &read));
    cr_assert_arr_eq(read.name, (char[32]){"ann"}, 32);
    bytes[22] = 'x';
    cr_assert(ratpack_decode(bytes, sizeof bytes, &read));
    cr_assert_eq(strnlen(read.name, 32), 31);
}

/* The codec against bytes written from the protocol page. */
#include "unit/protocol/vap1/datagrams.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>
#include <zlib.h>

static struct vap1_message message;

static bool decodes(struct datagram datagram)
{
    return vap1_decode(datagram.bytes, datagram.length, &message);
}

static void assert_encodes(struct vap1_message sent, const char *payload)
{
    uint8_t bytes[VAP1_SEND_MAX];
    struct datagram expected = wire_of(sent.type, sent.snapshot, payload);
    sent.seconds = 1.5;
    cr_assert_eq(vap1_encode(&sent, bytes), expected.length, "%s", payload);
    cr_assert_arr_eq(bytes, expected.bytes, expected.length, "%s", payload);
}

/* An empty grid's JSON, with spaces after it up to `length`. */
static const char *padded_grid(int length)
{
    static char text[2 * VAP1_INFLATED_MAX];
    snprintf(text, sizeof text, "%-*s", length, wire_grid_text((uint8_t[GRID_CELLS]){0}, 0));
    return text;
}

Test(vap1_codec, the_header_is_24_big_endian_bytes)
{
    static const char page[] = "VAP1\x01\x0a\x01\x02\x03\x04\x05\x06\x07\x08"
                               "\x3f\xf8\0\0\0\0\0\0\0\x03"
                               "ACK";
    uint8_t bytes[VAP1_SEND_MAX];
    cr_assert(vap1_decode((const uint8_t *)page, 27, &message));
    cr_assert(message.type == VAP1_END_GAME && message.seconds == 1.5);
    cr_assert(message.snapshot == 0x01020304 && message.sequence == 0x05060708);
    cr_assert_eq(vap1_encode(&message, bytes), 27);
    cr_assert_arr_eq(bytes, page, 27);
}

Test(vap1_codec, payloads_are_those_of_the_page)
{
    static const enum vap1_type bare[] = {1, 3, 4, 5, 8, 11};
    for (size_t i = 0; i < COUNT_OF(bare); i++) {
        assert_encodes((struct vap1_message){.type = bare[i]}, "");
    }
    assert_encodes((struct vap1_message){.type = 2, .player = 1}, "{\"player_id\": 1}");
    assert_encodes((struct vap1_message){.type = 9, .cell = 83}, "{\"x\": 3, \"y\": 4}");
    assert_encodes((struct vap1_message){.type = 13, .cell = 83}, "{\"x\": 3, \"y\": 4}");
    assert_encodes((struct vap1_message){.type = 7, .snapshot = 7, .owners = {[1] = 9, [83] = 2}},
                   "{\"snapshot_id\": 7, \"changes\": [[0, 1, 9], [4, 3, 2]]}");
    assert_encodes((struct vap1_message){.type = 12, .result_count = 1, .results = {{1, 2, 120}}},
                   "{\"type\": \"leaderboard\", \"results\": "
                   "[{\"rank\": 1, \"player_id\": 2, \"score\": 120}]}");
}

Test(vap1_codec, a_full_snapshot_is_zlib_of_rows)
{
    struct vap1_message full = {.type = 6, .snapshot = 5, .seconds = 1.5, .owners = {[83] = 2}};
    uint8_t bytes[VAP1_SEND_MAX];
    char text[VAP1_INFLATED_MAX] = {0};
    uLongf text_length = sizeof text - 1;
    size_t length = vap1_encode(&full, bytes);
    cr_assert_eq(uncompress((uint8_t *)text, &text_length, bytes + 24, length - 24), Z_OK);
    cr_assert_str_eq(text, wire_grid_text(full.owners, 5));
}

Test(vap1_codec, a_full_snapshot_is_read_compressed_or_not)
{
    const uint8_t owners[GRID_CELLS] = {[83] = 2, [399] = 64};
    cr_assert(decodes(wire_of(6, 0, wire_grid_text(owners, 0))));
    cr_assert_arr_eq(message.owners, owners, sizeof owners);
    cr_assert(decodes(wire_compressed(0, wire_grid_text(owners, 0))));
    cr_assert_arr_eq(message.owners, owners, sizeof owners);
}

Test(vap1_codec, a_change_has_y_before_x_and_unknown_members_are_passed_over)
{
    cr_assert(decodes(wire_of(7, 7, "{\"changes\":[[4,3,2]],\"snapshot_id\":7,\"more\":null}")));
    cr_assert_eq(message.owners[83], 2);
    cr_assert(decodes(wire_of(9, 0, "{\"y\":4,\"x\":3}")));
    cr_assert_eq(message.cell, 83);
}

Test(vap1_codec, a_wrong_header_or_length_is_refused)
{
    static const uint8_t faults[][2] = {{3, '2'}, {4, 2}, {5, 0}, {5, 14}, {22, 1}, {23, 2}};
    for (size_t i = 0; i < COUNT_OF(faults); i++) {
        struct datagram datagram = wire_of(10, 0, "ACK");
        datagram.bytes[faults[i][0]] = faults[i][1];
        cr_assert_not(decodes(datagram), "fault %zu", i);
    }
    struct datagram datagram = wire_of(10, 0, "ACK");
    for (datagram.length = 0; datagram.length < 30; datagram.length++) {
        cr_assert_eq(decodes(datagram), datagram.length == 27);
    }
}

Test(vap1_codec, a_wrong_payload_is_refused)
{
    static const struct {
        int type;
        const char *payload;
    } wrong[] = {
        {2, "{\"player_id\": 0}"},
        {2, "{\"player_id\": 257}"},
        {6, ""},
        {6, "not zlib"},
        {6, "{\"grid\": [[0]]}"},
        {7, "{\"changes\": 1}"},
        {7, "{\"changes\": [[0, 0]]}"},
        {7, "{\"changes\": [[20, 0, 1]]}"},
        {7, "{\"changes\": [[0, 0, 253]]}"},
        {9, ""},
        {9, "[3, 4]"},
        {9, "{\"x\": 3, \"y\": 4"},
        {9, "{\"x\": 20, \"y\": 0}"},
        {9, "{\"x\": 0, \"y\": -1}"},
        {9, "{\"x\": 4294967296, \"y\": 0}"},
        {9, "{\"x\": 1.5, \"y\": 0}"},
        {12, "{\"results\": [{\"rank\": 1, \"player_id\": 2, \"score\": 401}]}"},
        {12, "{\"results\": [7]}"},
    };
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        cr_assert_not(decodes(wire_of(wrong[i].type, 0, wrong[i].payload)), "%s", wrong[i].payload);
    }
}

Test(vap1_codec, a_datagram_may_have_4096_bytes_and_inflate_to_8192)
{
    cr_assert(decodes(wire_of(6, 0, padded_grid(4096 - 24))));
    cr_assert_not(decodes(wire_of(6, 0, padded_grid(4097 - 24))));
    cr_assert(decodes(wire_compressed(0, padded_grid(8192))));
    cr_assert_not(decodes(wire_compressed(0, padded_grid(8193))));
}

Test(vap1_codec, a_delta_too_long_for_a_datagram_is_not_encoded)
{
    uint8_t bytes[VAP1_SEND_MAX];
    message.type = VAP1_SNAPSHOT_DELTA;
    memset(message.owners, 1, sizeof message.owners);
    cr_assert_eq(vap1_encode(&message, bytes), 0);
}

/* Reading and writing fields in turn. */
#include "base/field_cursor.h"

#include <criterion/criterion.h>
#include <string.h>

struct record {
    bool flag;
    uint16_t small;
    uint64_t large;
    char text[4];
};

static const uint8_t wire[] = {1, 1, 2, 0xf1, 2, 3, 4, 5, 6, 7, 8, 3, 'a', 'd', 'a'};

static bool transcribe(struct cursor cursor, struct record *record)
{
    cursor_bool(&cursor, &record->flag);
    cursor_u16(&cursor, &record->small, 0x102);
    cursor_u64(&cursor, &record->large);
    cursor_text(&cursor, record->text, sizeof record->text);
    return cursor_is_done(&cursor);
}

Test(cursor, reads_and_writes_big_endian_from_one_description)
{
    struct record record = {0};
    uint8_t written[sizeof wire];
    cr_assert(transcribe(cursor_reading(wire, sizeof wire), &record));
    cr_assert(record.flag && record.small == 0x102 && record.large == 0xf102030405060708);
    cr_assert_str_eq(record.text, "ada");
    cr_assert(transcribe(cursor_writing(written, sizeof written), &record));
    cr_assert_arr_eq(written, wire, sizeof wire);
}

Test(cursor, never_passes_the_end)
{
    for (size_t room = 0; room < sizeof wire; room++) {
        uint8_t written[sizeof wire] = {0};
        cr_assert_not(transcribe(cursor_reading(wire, room), &(struct record){0}));
        cr_assert_not(transcribe(cursor_writing(written, room),
                                 &(struct record){true, 0x102, UINT64_MAX, "ada"}));
        cr_assert_eq(written[room], 0);
    }
}

Test(cursor, is_not_done_while_bytes_are_left)
{
    struct cursor cursor = cursor_reading(wire, 3);
    cr_assert_eq(cursor_number(&cursor, 0, 2, UINT16_MAX), 0x101);
    cr_assert(!cursor.failed && !cursor_is_done(&cursor));
}

Test(cursor, reads_only_zeros_after_a_field_out_of_range)
{
    struct cursor cursor = cursor_reading(wire, sizeof wire);
    cr_assert_eq(cursor_number(&cursor, 9, 2, 0x100), 0);
    cr_assert_eq(cursor_number(&cursor, 9, 1, UINT8_MAX), 0);
    cr_assert(cursor.failed);
}

Test(cursor, refuses_to_write_a_number_that_its_field_would_cut_short)
{
    uint8_t written[1];
    struct cursor cursor = cursor_writing(written, sizeof written);
    cursor_number(&cursor, 0x101, 1, UINT64_MAX);
    cr_assert(cursor.failed);
}

Test(cursor, refuses_long_text_and_sanitizes_the_rest)
{
    char text[8] = "";
    struct cursor cursor = cursor_reading((const uint8_t *)"\x08overlong", 9);
    cursor_text(&cursor, text, sizeof text);
    cr_assert(cursor.failed);
    cursor = cursor_reading((const uint8_t *)"\x03x\x1by", 4);
    cursor_text(&cursor, text, sizeof text);
    cr_assert(cursor_is_done(&cursor) && text[0] == 'x' && strchr(text, '\x1b') == NULL);
}

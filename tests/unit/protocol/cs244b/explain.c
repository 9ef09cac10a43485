/* The reason for a rejected datagram, and the slips that are and are not named. */
#include "protocol/cs244b/explain.h"

#include "base/big_endian.h"

#include <criterion/criterion.h>
#include <stdlib.h>

static struct maze *maze;
static struct rejection why;
static uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];

static void open_maze(void)
{
    maze = maze_default();
}

static void close_maze(void)
{
    free(maze);
}

TestSuite(cs244b_explain, .init = open_maze, .fini = close_maze);

static size_t write_state(enum mazewar_cs244b_layout layout, uint64_t sequence, unsigned x,
                          unsigned y, unsigned direction)
{
    struct mazewar_cs244b_packet packet = {
        .guid = 0x1122334455667788,
        .sequence = sequence,
        .state.rat = {(uint16_t)x, (uint16_t)y, (uint16_t)direction}};
    return mazewar_cs244b_encode(layout, &packet, bytes);
}

static bool is_explained(const struct dialect *dialect, size_t length)
{
    return cs244b_explain(dialect, maze, &(struct packet){bytes, length, 0}, &why);
}

Test(cs244b_explain, gives_the_field_its_value_and_what_was_expected)
{
    cr_assert_not(is_explained(&cs244b_published_dialect, write_state(0, 7, 3, 5, 0)));
    cr_assert(is_explained(&cs244b_published_dialect, 40));
    struct note text = {0};
    rejection_describe(&why, &text);
    cr_assert_str_eq(text.text, "length is 40, expected at least 48 bytes for a State");
}

Test(cs244b_explain, names_swapped_bytes_in_every_cell)
{
    for (unsigned i = 0; i < 30 * 14 * 4; i++) {
        write_state(MAZEWAR_CS244B_PUBLISHED, __builtin_bswap64(i), 1 + i % 30, 1 + i / 30 % 14,
                    i / (30 * 14));
        store_u32(bytes + 20, __builtin_bswap32(load_u32(bytes + 20)));
        cr_assert(is_explained(&cs244b_published_dialect, 64));
        cr_assert_eq(why.slip, SLIP_SWAPPED_BYTES);
    }
}

Test(cs244b_explain, names_no_slip_for_a_rat_in_a_larger_maze)
{
    for (unsigned i = 0; i < 300 * 300 * 4; i++) {
        write_state(MAZEWAR_CS244B_PUBLISHED, i % 7, 1 + i % 300, 1 + i / 300 % 300, i / 90000);
        if (is_explained(&cs244b_published_dialect, 64) && why.slip != SLIP_NONE) {
            cr_assert_fail("%s: %s", why.value, why.hint);
        }
    }
}

Test(cs244b_explain, names_padding_and_the_other_dialect)
{
    cr_assert(is_explained(&cs244b_published_dialect, write_state(1, 40, 3, 5, 0)));
    cr_assert_eq(why.slip, SLIP_OTHER_DIALECT);
    cr_assert_eq(why.player, 0x1122334455667788);
    cr_assert(is_explained(&cs244b_published_dialect, 56));
    cr_assert_eq(why.slip, SLIP_STRUCT_PADDING);
    cr_assert(is_explained(&cs244b_legacy_dialect, write_state(0, 0, 3, 5, 0)));
    cr_assert_eq(why.slip, SLIP_OTHER_DIALECT);
}

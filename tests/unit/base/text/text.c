/* Text from strangers. */
#include "base/text/text.h"

#include <criterion/criterion.h>
#include <locale.h>

static const char *cleaned(const char *text, size_t capacity)
{
    static char out[64];
    text_copy(out, capacity, text);
    return out;
}

Test(text, keeps_valid_utf8)
{
    cr_assert_str_eq(cleaned("zo\u00eb \u9f20 \U0001f400", 64), "zo\u00eb \u9f20 \U0001f400");
}

Test(text, replaces_control_codes_and_line_separators)
{
    cr_assert_str_eq(cleaned("\x1b[m\t\x7f\xc2\x9b\xe2\x80\xa8\xe2\x80\x8f", 64), "?[m?????");
}

Test(text, replaces_each_byte_of_invalid_utf8)
{
    cr_assert_str_eq(cleaned("\xc0\x9b", 64), "??", "overlong");
    cr_assert_str_eq(cleaned("\xed\xa0\x80", 64), "???", "a surrogate");
    cr_assert_str_eq(cleaned("\xf4\x90\x80\x80", 64), "????", "beyond Unicode");
    cr_assert_str_eq(cleaned("x\xe9\xbc", 64), "x??", "cut short");
}

Test(text, is_cut_between_characters)
{
    cr_assert_str_eq(cleaned("a\u9f20", 4), "a");
    cr_assert_str_eq(cleaned("a\u9f20", 5), "a\u9f20");
    cr_assert_str_eq(cleaned("a", 1), "");
}

Test(text, is_measured_in_columns)
{
    cr_assert_not_null(setlocale(LC_CTYPE, "C.UTF-8"));
    cr_assert_eq(text_width("e\u0301\u9f20"), 3);
}

Test(text, groups_digits_in_threes)
{
    char text[NUMBER_TEXT_SIZE];
    cr_assert_str_eq(text_grouped(0, text), "0");
    cr_assert_str_eq(text_grouped(1000, text), "1,000");
    cr_assert_str_eq(text_grouped(UINT64_MAX, text), "18,446,744,073,709,551,615");
}

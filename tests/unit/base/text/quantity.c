/* Numbers as people write them. */
#include "base/text/quantity.h"

#include "base/units.h"

#include <criterion/criterion.h>

static struct error error;

Test(quantity, count_is_plain_digits_within_its_range)
{
    uint64_t count;
    cr_assert(parse_count(" 010 ", 1, 10, &count, &error) && count == 10);
    cr_assert(parse_count("18446744073709551615", 0, UINT64_MAX, &count, &error));
    const char *const wrong[] = {"", "0", "11", "-1", "0x5", "1.0", "1 2", "18446744073709551617"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        cr_assert_not(parse_count(wrong[i], 1, 10, &count, &error), "%s", wrong[i]);
    }
    cr_assert_str_eq(error.text, "give a whole number from 1 to 10");
}

Test(quantity, number_is_a_plain_decimal)
{
    double number;
    cr_assert(parse_number(".5", 0, 10, &number, &error) && number == 0.5);
    const char *const wrong[] = {".", "inf", "nan", "1e0", "1,5", "1.2.3", "10.1"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        cr_assert_not(parse_number(wrong[i], 0, 10, &number, &error), "%s", wrong[i]);
    }
}

Test(quantity, duration_takes_any_spelling_of_its_units)
{
    uint64_t ns;
    const char *const same[] = {"90", "90s", "1.5m", "1m30s", "1 min 30 sec", "90000MS", "0.025h"};
    for (size_t i = 0; i < COUNT_OF(same); i++) {
        cr_assert(parse_duration(same[i], 90 * NS_PER_S, &ns, &error), "%s", same[i]);
        cr_assert_eq(ns, 90 * NS_PER_S);
    }
    const char *const wrong[] = {"", "s", "-1s", "1m30", "3 days", "91s"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++) {
        cr_assert_not(parse_duration(wrong[i], 90 * NS_PER_S, &ns, &error), "%s", wrong[i]);
    }
}

Test(quantity, delay_needs_a_unit_where_seconds_would_make_sense)
{
    uint64_t ns;
    cr_assert(parse_delay("50", 10 * NS_PER_S, &ns, &error) && ns == 50 * NS_PER_MS);
    cr_assert_not(parse_delay("2", 10 * NS_PER_S, &ns, &error));
    cr_assert_str_eq(error.text, "add a unit, as in 2ms or 2s");
}

Test(quantity, percent_needs_its_sign_where_a_fraction_would_make_sense)
{
    double fraction;
    cr_assert(parse_percent("5", &fraction, &error) && fraction == 0.05);
    cr_assert(parse_percent("0.5%", &fraction, &error) && fraction == 0.005);
    cr_assert_not(parse_percent("101%", &fraction, &error));
    cr_assert_not(parse_percent("0.5", &fraction, &error));
    cr_assert_str_eq(error.text, "add a percent sign, as in 0.5% or 50%");
}

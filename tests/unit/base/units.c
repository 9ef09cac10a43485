/* The arithmetic that every folder uses. */
#include "base/units.h"

#include <criterion/criterion.h>

static int count_call(int *calls, int value)
{
    ++*calls;
    return value;
}

Test(units, ordering_evaluates_each_argument_once)
{
    int calls = 0;
    cr_assert_eq(MIN(9, count_call(&calls, 2)), 2);
    cr_assert_eq(MAX(count_call(&calls, 9), 2), 9);
    cr_assert_eq(COMPARE(count_call(&calls, 1), 2), -1);
    cr_assert_eq(CLAMP(count_call(&calls, 5), 1, 9), 5);
    cr_assert_eq(calls, 4);
}

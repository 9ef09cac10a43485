/* Who gets which seat. */
#include "net/interfaces/seat.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <unistd.h>

Test(seat, namesakes_differ_and_one_that_comes_back_has_its_own_again)
{
    char name[32];
    struct seat first = {0};
    struct seat second = {0};
    snprintf(name, sizeof name, "ada-%d", getpid());
    seat_take(&first, name);
    seat_take(&second, name);
    uint64_t before = second.id;
    cr_assert(first.id != 0 && second.id != 0 && first.id != second.id);

    seat_take(&second, "bob");
    cr_assert_neq(second.id, before);
    seat_take(&second, name);
    cr_assert_eq(second.id, before);
    seat_release(&first);
    seat_release(&second);
}

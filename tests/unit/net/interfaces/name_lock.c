/* Who gets which lock. */
#include "net/interfaces/name_lock.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <unistd.h>

Test(name_lock, namesakes_differ_and_one_that_comes_back_has_its_own_again)
{
    char name[32];
    struct name_lock first = {0};
    struct name_lock second = {0};
    snprintf(name, sizeof name, "ada-%d", getpid());
    name_lock_take(&first, name);
    name_lock_take(&second, name);
    uint64_t before = second.id;
    cr_assert(first.id != 0 && second.id != 0 && first.id != second.id);

    name_lock_take(&second, "bob");
    cr_assert_neq(second.id, before);
    name_lock_take(&second, name);
    cr_assert_eq(second.id, before);
    name_lock_release(&first);
    name_lock_release(&second);
}

/* A timeline stops at its bounds, and says so. */
#include "control/side_channel/timeline.h"

#include "base/units.h"

#include <criterion/criterion.h>

static struct region region;
static struct timeline timeline;

static void set_up(void)
{
    timeline_init(&timeline, &region, 0);
}

static void tear_down(void)
{
    region_release(&region);
}

TestSuite(timeline, .init = set_up, .fini = tear_down);

Test(timeline, is_partial_once_a_second_does_not_fit)
{
    for (uint64_t second = 0; second < 2 * (uint64_t)TIMELINE_SECONDS_MAX; second++) {
        timeline_note(&timeline, (struct timeline_second){.sent = second}, second * NS_PER_S);
        cr_assert_eq(timeline.is_partial, second >= TIMELINE_SECONDS_MAX);
    }
    cr_assert_eq(timeline.second_count, TIMELINE_SECONDS_MAX);
}

Test(timeline, is_partial_once_a_loss_does_not_fit_and_still_counts_it)
{
    for (uint32_t host = 1; host <= PATH_SECONDS_MAX + 1; host++) {
        cr_assert_not(timeline.is_partial);
        timeline_add_loss(&timeline, host, 1, 0, 1);
    }
    cr_assert(timeline.is_partial && timeline.loss_count == PATH_SECONDS_MAX);
    cr_assert_eq(timeline.seconds[0].lost, PATH_SECONDS_MAX + 1);
}

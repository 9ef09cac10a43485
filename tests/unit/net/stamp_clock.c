/* A packet's time of arrival, when the wall clock is stepped while it waits. */
#include "net/stamp_clock.h"

#include "base/units.h"

#include <criterion/criterion.h>

#define LEAD_NS (1800000000 * NS_PER_S)
#define STEP_AT_NS (100 * NS_PER_S)

static const int64_t steps_ms[] = {50, -50, 5000, -5000, 86400000, -86400000};

/* The step is noticed 10 ms after it is made. */
static uint64_t arrival_as_read(int64_t step_ms, uint64_t arrived_ns, uint64_t read_ns)
{
    struct stamp_clock clock = {.now_ns = read_ns,
                                .lead_ns = LEAD_NS + (uint64_t)step_ms * NS_PER_MS,
                                .earlier_lead_ns = LEAD_NS,
                                .stepped_by_ns = STEP_AT_NS + 10 * NS_PER_MS};
    return stamp_clock_arrival_ns(&clock,
                                  arrived_ns + (arrived_ns < STEP_AT_NS ? LEAD_NS : clock.lead_ns));
}

Test(stamp_clock, a_step_adds_nothing_to_the_wait_of_packets_on_either_side_of_it)
{
    for (size_t i = 0; i < COUNT_OF(steps_ms); i++) {
        uint64_t before_ns = STEP_AT_NS - 3 * NS_PER_MS;
        uint64_t after_ns = STEP_AT_NS + 3 * NS_PER_MS;
        uint64_t read_ns = STEP_AT_NS + 10 * NS_PER_MS;
        cr_expect_eq(arrival_as_read(steps_ms[i], before_ns, read_ns), before_ns);
        cr_expect_eq(arrival_as_read(steps_ms[i], after_ns, read_ns), after_ns);
    }
}

Test(stamp_clock, a_later_wait_that_is_longer_than_the_step_is_measured_in_full)
{
    uint64_t arrived_ns = STEP_AT_NS + NS_PER_S;
    for (size_t i = 0; i < COUNT_OF(steps_ms); i++) {
        cr_expect_eq(arrival_as_read(steps_ms[i], arrived_ns, arrived_ns + NS_PER_S), arrived_ns);
    }
}

#include "control/ramp/step_latency.h"

#include "base/units.h"

#include <criterion/criterion.h>

static const struct delay_figures no_load;
static const struct delay_figures quick_load = {
    .count = 500, .p99_ns = 2 * NS_PER_MS, .max_ns = NS_PER_S, .error_ns = NS_PER_MS};

/* In milliseconds, for round trips of 1 ms of which `slow` take 50. */
static uint64_t p99_ms(uint32_t count, uint32_t slow, const struct delay_figures *load)
{
    struct step_latency latency = {0};
    for (uint32_t i = 0; i < count; i++) {
        step_latency_add(&latency, 1, (i < slow ? 50 : 1) * NS_PER_MS);
    }
    return step_latency_p99(&latency, load).round_trip_ns / NS_PER_MS;
}

Test(step_latency, is_the_99th_percentile_and_not_the_slowest)
{
    cr_assert(p99_ms(100, 1, &no_load) == 1 && p99_ms(100, 2, &no_load) == 50);
    cr_assert(p99_ms(200, 2, &no_load) == 1 && p99_ms(200, 3, &no_load) == 50);
}

Test(step_latency, is_the_worse_of_the_load_and_the_side_channel)
{
    cr_assert(p99_ms(30, 0, &quick_load) == 3 && p99_ms(30, 1, &quick_load) == 3);
    cr_assert_eq(p99_ms(30, 2, &quick_load), 50);
}

Test(step_latency, is_the_slowest_where_samples_are_few)
{
    struct delay_figures sparse_load = quick_load;
    sparse_load.count = 99;
    cr_assert(p99_ms(99, 1, &no_load) == 50 && p99_ms(30, 0, &sparse_load) == 1001);
}

Test(step_latency, is_unknown_without_samples)
{
    cr_assert_eq(step_latency_p99(&(struct step_latency){0}, &no_load).samples, 0);
}

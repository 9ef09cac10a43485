/* Exchanges between two clocks whose true offset the test knows. */
#include "control/delay/clock_offset.h"

#include <criterion/criterion.h>
#include <math.h>

#define OUR_EPOCH_NS (77 * NS_PER_S)
#define THEIR_EPOCH_NS (9000000 * NS_PER_S)
#define FAST_NS (100 * NS_PER_US)

static struct clock_offset offset;
static struct random random_numbers;
static double drift;
static uint64_t slew_from_ns = NEVER;

/* Times are true ones, which our clock keeps. */
static uint64_t their_clock(uint64_t ns)
{
    return (uint64_t)((int64_t)(THEIR_EPOCH_NS + ns) + (int64_t)(drift * (double)ns)) +
           elapsed(slew_from_ns, ns) / 2000;
}

static void exchange(uint64_t from_s, uint64_t to_s, uint64_t out_ns, uint64_t back_ns)
{
    for (uint64_t ns = from_s * NS_PER_S; ns < to_s * NS_PER_S; ns += 250 * NS_PER_MS) {
        uint64_t heard_ns = ns + out_ns + random_below(&random_numbers, 50000);
        uint64_t echoed_ns = heard_ns + random_below(&random_numbers, 200000000);
        uint64_t held_ns = their_clock(echoed_ns) - their_clock(heard_ns);
        struct clock_exchange made = {
            their_clock(echoed_ns), OUR_EPOCH_NS + ns + held_ns,
            OUR_EPOCH_NS + echoed_ns + back_ns + random_below(&random_numbers, 50000), held_ns};
        clock_offset_add(&offset, &made, their_clock(saturating_sub(ns, 40 * NS_PER_S)));
    }
}

static void expect_within(uint64_t from_s, uint64_t to_s, double width_ns, double miss_ns)
{
    for (uint64_t ns = from_s * NS_PER_S; ns <= to_s * NS_PER_S; ns += 37 * NS_PER_MS) {
        struct offset_estimate got;
        int64_t truth_ns = (int64_t)(OUR_EPOCH_NS + ns) - (int64_t)their_clock(ns);
        cr_assert(clock_offset_at(&offset, their_clock(ns), &got));
        cr_assert(got.least_ns <= truth_ns && truth_ns <= got.most_ns, "not a bound at %lu", ns);
        cr_assert_leq((double)(got.most_ns - got.least_ns), width_ns, "width %ld at %lu",
                      got.most_ns - got.least_ns, ns);
        cr_assert_leq(fabs((double)(got.likely_ns - truth_ns)), miss_ns, "off by %ld at %lu",
                      got.likely_ns - truth_ns, ns);
    }
}

Test(clock_offset, is_unknown_without_an_exchange)
{
    clock_offset_add(&offset, &(struct clock_exchange){0}, 0);
    cr_assert_not(clock_offset_at(&offset, THEIR_EPOCH_NS, &(struct offset_estimate){0}));
}

Test(clock_offset, is_bounded_on_an_asymmetric_path_for_an_hour_of_drift)
{
    drift = -900e-6;
    for (uint64_t s = 0; s < 3600; s += 30) {
        exchange(s, s + 30, 9 * NS_PER_MS, NS_PER_MS);
        expect_within(s + 1, s + 29, 10.3e6, 4.2e6);
    }
}

Test(clock_offset, is_bounded_before_and_after_the_exchanges_of_a_very_fast_clock)
{
    drift = 0.02;
    exchange(10, 15, FAST_NS, FAST_NS);
    expect_within(5, 20, 3e6, 1e6);
}

Test(clock_offset, is_carried_across_a_full_queue_by_the_fast_trips_around_it)
{
    drift = 500e-6;
    exchange(0, 1, FAST_NS, FAST_NS);
    exchange(1, 21, FAST_NS, 98 * NS_PER_MS);
    exchange(21, 22, FAST_NS, FAST_NS);
    expect_within(1, 21, 0.7e6, 0.2e6);
}

Test(clock_offset, blames_the_right_direction_for_a_queue_that_stays_full)
{
    drift = 300e-6;
    exchange(0, 3, FAST_NS, FAST_NS);
    for (uint64_t s = 3; s < 1800; s += 30) {
        exchange(s, s + 30, FAST_NS, 98 * NS_PER_MS);
        expect_within(s, s + 29, 99e6, 2e6);
    }
}

Test(clock_offset, is_still_bounded_when_a_clock_begins_to_be_slewed)
{
    slew_from_ns = 10 * NS_PER_S;
    exchange(0, 20, FAST_NS, FAST_NS);
    expect_within(1, 19, 3e6, 1e6);
}

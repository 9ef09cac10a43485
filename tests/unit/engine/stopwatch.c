/* Latency bookkeeping, on invented times. */
#include "engine/stopwatch.h"

#include <criterion/criterion.h>

static struct stopwatch stopwatch;
static const struct histogram *const applied = &stopwatch.timings_ns[TIMING_WIRE_TO_APPLIED];
static const struct histogram *const ticked = &stopwatch.timings_ns[TIMING_WIRE_TO_TICK];

Test(stopwatch, times_each_packet_once_to_its_batch_and_once_to_its_tick)
{
    stopwatch_start(&stopwatch, 100, 3);
    stopwatch_applied(&stopwatch, 110);
    stopwatch_start(&stopwatch, 120, 1);
    stopwatch_applied(&stopwatch, 125);
    stopwatch_ticked(&stopwatch, 190, 200);
    stopwatch_ticked(&stopwatch, 290, 297);
    cr_assert(applied->count == 4 && applied->sum == 3 * 10 + 5);
    cr_assert(ticked->count == 4 && ticked->sum == 3 * 100 + 80);
    cr_assert_eq(stopwatch.timings_ns[TIMING_TICK_WORK].sum, 17);
}

Test(stopwatch, neither_loses_packets_nor_understates_when_laps_run_out)
{
    const uint64_t laps = 3 * STOPWATCH_LAPS;
    for (uint64_t i = 0; i < laps; i++) {
        stopwatch_start(&stopwatch, i, 1);
        if (i % 7 == 0) {
            stopwatch_applied(&stopwatch, i);
        }
    }
    stopwatch_applied(&stopwatch, laps);
    stopwatch_ticked(&stopwatch, laps, laps);
    cr_assert(applied->count == laps && ticked->count == laps);
    cr_assert_geq(2 * ticked->sum, (double)(laps * (laps + 1)));
}

Test(stopwatch, takes_a_stamp_from_the_future_as_no_delay)
{
    stopwatch_start(&stopwatch, 200, 1);
    stopwatch_applied(&stopwatch, 100);
    cr_assert(applied->count == 1 && applied->max == 0);
}

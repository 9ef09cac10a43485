/* Latency bookkeeping, on invented times. */
#include "engine/simulation/latency_meter.h"

#include <criterion/criterion.h>

static struct latency_meter latency_meter;
static const struct histogram *const applied = &latency_meter.timings_ns[TIMING_WIRE_TO_APPLIED];
static const struct histogram *const ticked = &latency_meter.timings_ns[TIMING_WIRE_TO_TICK];

Test(latency_meter, times_each_packet_once_to_its_batch_and_once_to_its_tick)
{
    latency_meter_start(&latency_meter, 100, 3);
    latency_meter_applied(&latency_meter, 110);
    latency_meter_start(&latency_meter, 120, 1);
    latency_meter_applied(&latency_meter, 125);
    latency_meter_ticked(&latency_meter, 190, 200);
    latency_meter_ticked(&latency_meter, 290, 297);
    cr_assert(applied->count == 4 && applied->sum == 3 * 10 + 5);
    cr_assert(ticked->count == 4 && ticked->sum == 3 * 100 + 80);
    cr_assert_eq(latency_meter.timings_ns[TIMING_TICK_WORK].sum, 17);
}

Test(latency_meter, neither_loses_packets_nor_understates_when_arrivals_run_out)
{
    const uint64_t arrivals = 3 * LATENCY_METER_ARRIVALS;
    for (uint64_t i = 0; i < arrivals; i++) {
        latency_meter_start(&latency_meter, i, 1);
        if (i % 7 == 0) {
            latency_meter_applied(&latency_meter, i);
        }
    }
    latency_meter_applied(&latency_meter, arrivals);
    latency_meter_ticked(&latency_meter, arrivals, arrivals);
    cr_assert(applied->count == arrivals && ticked->count == arrivals);
    cr_assert_geq(2 * ticked->sum, (double)(arrivals * (arrivals + 1)));
}

Test(latency_meter, takes_a_stamp_from_the_future_as_no_delay)
{
    latency_meter_start(&latency_meter, 200, 1);
    latency_meter_applied(&latency_meter, 100);
    cr_assert(applied->count == 1 && applied->max == 0);
}

/* Latency bookkeeping, on invented times. */
#include "engine/simulation/latency_meter.h"

#include "base/units.h"

#include <criterion/criterion.h>

static struct latency_meter latency_meter;
static const struct histogram *const applied = &latency_meter.timings_ns[TIMING_WIRE_TO_APPLIED];
static const struct histogram *const ticked = &latency_meter.timings_ns[TIMING_WIRE_TO_TICK];

Test(latency_meter, times_each_packet_once_to_its_batch_and_once_to_its_tick)
{
    latency_meter_start(&latency_meter, 100, 100, 3);
    latency_meter_applied(&latency_meter, 110);
    latency_meter_start(&latency_meter, 120, 120, 1);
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
        latency_meter_start(&latency_meter, i, i, 1);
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
    latency_meter_start(&latency_meter, 200, 200, 1);
    latency_meter_applied(&latency_meter, 100);
    cr_assert(applied->count == 1 && applied->max == 0);
}

static uint64_t now_ns;

/* Applies packets that have waited so long, after 100 ms more in which the node was running. */
static void apply_after(uint64_t wait_ns, uint64_t injected_ns, uint32_t packets)
{
    now_ns += 100 * NS_PER_MS;
    latency_meter_start(&latency_meter, now_ns - wait_ns - injected_ns, now_ns - wait_ns, packets);
    latency_meter_applied(&latency_meter, now_ns);
}

static struct backlog judged(void)
{
    static struct measures measures;
    measures.backlog = (struct backlog){0};
    latency_meter_report(&latency_meter, &measures);
    return measures.backlog;
}

static void tick_every_10_ms(void)
{
    latency_meter_init(&latency_meter, 10 * NS_PER_MS, now_ns = 100 * NS_PER_S);
}

TestSuite(backlog_meter, .init = tick_every_10_ms);

Test(backlog_meter, finds_one_when_more_than_one_packet_in_100_waits_over_the_limit)
{
    apply_after(25 * NS_PER_MS, 0, 198);
    apply_after(25 * NS_PER_MS + 1, 0, 2);
    cr_assert(judged().overdue == 2 && judged().nodes == 1 && judged().nodes_behind == 0);
    apply_after(40 * NS_PER_MS, 0, 1);
    cr_assert(judged().nodes_behind == 1 && judged().nodes_paused == 0);
    cr_assert(judged().longest_ns == 40 * NS_PER_MS && judged().longest_ticks == 4);
}

Test(backlog_meter, goes_by_the_nodes_own_tick)
{
    latency_meter_init(&latency_meter, NS_PER_MS, now_ns);
    apply_after(3 * NS_PER_MS, 0, 1);
    cr_assert(judged().nodes_behind == 1 && judged().longest_ticks == 3);
}

Test(backlog_meter, leaves_out_injected_delay_but_not_the_wait_after_it)
{
    apply_after(NS_PER_MS, 5 * NS_PER_S, 10);
    cr_assert(judged().overdue == 0 && judged().longest_ns == NS_PER_MS);
    cr_assert_eq(applied->max, 5 * NS_PER_S + NS_PER_MS);
    apply_after(30 * NS_PER_MS, 5 * NS_PER_S, 10);
    cr_assert_eq(judged().overdue, 10);
}

Test(backlog_meter, tells_a_pause_from_a_node_that_cannot_keep_up)
{
    apply_after(0, 0, 100);
    now_ns += 1900 * NS_PER_MS;
    apply_after(2 * NS_PER_S, 0, 50);
    cr_assert(judged().nodes_paused == 1 && judged().longest_pause_ns == 2 * NS_PER_S);
    apply_after(50 * NS_PER_MS, 0, 50);
    cr_assert(judged().nodes_behind == 1 && judged().nodes_paused == 0);
}

Test(backlog_meter, counts_unread_packets_only_if_they_were_overdue_when_the_node_last_ran)
{
    apply_after(0, 0, 100);
    cr_assert(latency_meter_left_unread(&latency_meter, now_ns - NS_PER_S, 7));
    cr_assert_not(latency_meter_left_unread(&latency_meter, now_ns - NS_PER_MS, 1));
    cr_assert_not(latency_meter_left_unread(&latency_meter, now_ns + NS_PER_S, 1));
    struct backlog backlog = judged();
    cr_assert(backlog.unread == 7 && backlog.overdue == 7 && backlog.timed == 107);
    cr_assert(backlog.nodes_behind == 1 && backlog.longest_ns == NS_PER_S);
}

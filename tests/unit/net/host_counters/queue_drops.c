/* Our share of a queue's drops, for kinds of queue that a test's kernel may lack. */
#include "net/host_counters/queue_drops.h"

#include "base/units.h"

#include <criterion/criterion.h>

static struct queue_drops drops;

/* From an idle interface to one whose two leaves have done this, and are empty again. */
static uint64_t ours_of(uint64_t accepted, bool is_batching, struct queue_counts first,
                        struct queue_counts second)
{
    struct queue_sample sample = {.interface = 1, .is_batching = is_batching};
    queue_drops_update(&drops, &sample);
    sample.accepted = accepted;
    sample.queues = (struct interface_queues){
        .root = {.sent = first.sent + second.sent, .dropped = first.dropped + second.dropped},
        .leaf_count = 2,
        .leaves = {first, second}};
    queue_drops_update(&drops, &sample);
    return queue_drops_count(&drops);
}

static const struct queue_counts idle = {.parent = 2};

Test(queue_drops, a_refusal_is_not_counted_again)
{
    cr_assert_eq(ours_of(600, false, (struct queue_counts){1, QUEUE_REFUSES, 600, 400, 0}, idle),
                 0);
}

Test(queue_drops, a_shared_queues_drops_are_shared_by_load)
{
    struct queue_counts shared = {1, QUEUE_DROPS_LATE, 600, 400, 0};
    cr_assert_eq(ours_of(250, false, shared, idle), 100);
}

Test(queue_drops, a_fair_queue_drops_from_the_heavier_flow)
{
    struct queue_counts shared = {1, QUEUE_DROPS_FAIR, 600, 400, 0};
    cr_assert_eq(ours_of(250, false, shared, idle), 0);
}

Test(queue_drops, a_dropped_batch_counts_as_its_datagrams)
{
    struct queue_counts alone = {1, QUEUE_DROPS_FAIR, 600, 10, 0};
    cr_assert_eq(ours_of(1000, true, alone, idle), 400);
}

Test(queue_drops, a_load_spread_over_a_cards_queues_has_the_drops_of_all)
{
    struct queue_counts first = {1, QUEUE_DROPS_FAIR, 300, 200, 0};
    struct queue_counts second = {2, QUEUE_DROPS_FAIR, 400, 100, 0};
    cr_assert_eq(ours_of(1000, false, first, second), 300);
}

/* The count after this reading of a queue that is never empty. */
static uint64_t count_at(uint64_t at_ms, uint64_t accepted, uint32_t sent, uint32_t dropped)
{
    struct queue_counts queue = {1, QUEUE_DROPS_LATE, sent, dropped, 20};
    struct queue_sample sample = {.at_ns = at_ms * NS_PER_MS,
                                  .interface = 1,
                                  .accepted = accepted,
                                  .queues = {.root = queue, .leaf_count = 1, .leaves = {queue}}};
    queue_drops_update(&drops, &sample);
    return queue_drops_count(&drops);
}

Test(queue_drops, datagrams_that_we_counted_a_window_late_keep_their_drops)
{
    count_at(0, 0, 0, 0);
    cr_assert_eq(count_at(500, 880, 500, 500), 440);
    cr_assert_eq(count_at(1000, 2000, 1000, 1000), 1000);
    cr_assert_eq(count_at(1500, 3000, 1500, 1500), 1500);
}

Test(queue_drops, what_others_offer_after_our_last_datagram_takes_no_drop_from_us)
{
    count_at(0, 0, 0, 0);
    cr_assert_eq(count_at(10, 150, 20, 130), 130);
    cr_assert_eq(count_at(20, 150, 30, 130), 130);
}

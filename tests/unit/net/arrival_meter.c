/* Sequence numbers as they come off a socket, with no report from their sender. */
#include "net/arrival_meter.h"

#include "base/big_endian.h"

#include <criterion/criterion.h>

enum {
    PLAIN,
    REPEATABLE,
};

static struct region region;
static struct traffic_meter meter;
static struct arrivals arrivals;

static void open_arrivals(void)
{
    arrivals_init(
        &arrivals, &region, &meter,
        (struct sequence_layout){
            .sender_at = 4, .sender_bytes = 8, .sequence_at = 12, .resent_types = 1 << REPEATABLE});
}

static void close_arrivals(void)
{
    region_release(&region);
}

TestSuite(arrivals, .init = open_arrivals, .fini = close_arrivals);

static void arrive(uint8_t type, uint32_t sequence)
{
    uint8_t bytes[16] = {type};
    store_u32(bytes + 12, sequence);
    arrivals_take(&arrivals,
                  &(struct receive_buffer){.bytes = bytes,
                                           .length = sizeof bytes,
                                           .datagram_size = sizeof bytes,
                                           .from = endpoint_of(1, 1)},
                  1, false);
}

static uint64_t counted(enum host_count kind)
{
    static struct traffic_reading reading;
    traffic_meter_read(&meter, &reading);
    return reading.hosts[0].of[kind];
}

Test(arrivals, tells_gaps_from_late_datagrams_and_from_copies)
{
    static const uint32_t order[] = {1, 2, 5, 3, 3, 6};
    for (size_t i = 0; i < COUNT_OF(order); i++) {
        arrive(PLAIN, order[i]);
    }
    cr_assert(counted(HOST_RECEIVED) == 6 && counted(HOST_SKIPPED) == 2);
    cr_assert(counted(HOST_LATE) == 1 && counted(HOST_COPIES) == 1);
}

Test(arrivals, a_late_datagram_of_a_repeatable_type_is_no_copy)
{
    arrive(PLAIN, 1);
    arrive(PLAIN, 2);
    arrive(PLAIN, 4);
    arrive(REPEATABLE, 3);
    arrive(REPEATABLE, 3);
    cr_assert(counted(HOST_REFILLS) == 1 && counted(HOST_RESENDS) == 1);
}

Test(arrivals, what_was_sent_before_we_listened_is_neither_lost_nor_copied)
{
    arrive(REPEATABLE, 10);
    arrive(REPEATABLE, 11);
    arrive(PLAIN, 490); /* sent again on request */
    arrive(PLAIN, 491);
    arrive(PLAIN, 500);
    arrive(PLAIN, 499);
    cr_assert(counted(HOST_SKIPPED) == 0 && counted(HOST_COPIES) == 0);
}

Test(arrivals, nothing_that_was_overtaken_is_a_copy_however_far_behind)
{
    uint32_t highest = 2;
    arrive(PLAIN, 1);
    arrive(PLAIN, highest);
    for (uint32_t jump = 2; jump < 130; jump++) {
        highest += jump;
        for (uint32_t behind = 0; behind < jump; behind++) {
            arrive(PLAIN, highest - behind);
        }
    }
    cr_assert_eq(counted(HOST_COPIES), 0);
    cr_assert_eq(counted(HOST_LATE), counted(HOST_SKIPPED));
}

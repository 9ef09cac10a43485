#include "net/tcp/tcp_meter.h"

#include <criterion/criterion.h>

static uint32_t busy(struct tcp_metered *metered, uint64_t sent_bytes, uint64_t acked_bytes,
                     uint32_t resent, uint32_t duplicates)
{
    struct tcp_sending now = {sent_bytes, acked_bytes, resent, duplicates, false};
    return tcp_meter_new_losses(metered, &now);
}

Test(tcp_meter, a_stream_that_always_has_data_in_flight_shows_its_losses)
{
    struct tcp_metered metered = {0};
    cr_assert_eq(busy(&metered, 100, 90, 2, 0), 0);
    cr_assert_eq(busy(&metered, 200, 190, 5, 0), 2);
    cr_assert_eq(busy(&metered, 300, 290, 5, 0), 3);
    cr_assert_eq(busy(&metered, 400, 390, 5, 0), 0);
}

Test(tcp_meter, a_resend_waits_for_its_answer_and_a_needless_one_is_no_loss)
{
    struct tcp_metered metered = {0};
    cr_assert_eq(busy(&metered, 100, 10, 2, 0), 0);
    cr_assert_eq(busy(&metered, 200, 100, 2, 0), 0);
    cr_assert_eq(busy(&metered, 300, 150, 2, 1), 1);
}

Test(tcp_meter, an_idle_stream_shows_its_losses_at_once_and_only_once)
{
    struct tcp_metered metered = {0};
    struct tcp_sending idle = {100, 100, 4, 1, true};
    cr_assert_eq(tcp_meter_new_losses(&metered, &idle), 3);
    cr_assert_eq(tcp_meter_new_losses(&metered, &idle), 0);
    cr_assert_eq(busy(&metered, 200, 190, 4, 1), 0);
}

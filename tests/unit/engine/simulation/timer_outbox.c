/* Timer commands on their way through a ring that is too small. */
#include "engine/simulation/timer_outbox.h"

#include <criterion/criterion.h>

enum {
    TOKENS = 20
};

static struct region region;
static struct timer_outbox outbox;
static struct timer_command_ring ring;

static void set_up(void)
{
    timer_outbox_init(&outbox, &region, TOKENS);
    timer_command_ring_init(&ring, &region, 3);
}

static void tear_down(void)
{
    region_release(&region);
}

TestSuite(timer_outbox, .init = set_up, .fini = tear_down);

Test(timer_outbox, delivers_just_the_latest_command_for_every_token)
{
    for (uint32_t i = 0; i < 3 * TOKENS; i++) {
        struct timer timer = {.token = i % TOKENS, .expire_after_ms = i};
        timer_outbox_put(&outbox, &(struct timer_command){.arm = true, .timer = timer});
    }
    uint32_t delivered = 0;
    while (timer_outbox_flush(&outbox, &ring)) {
        for (struct timer_command command; timer_command_ring_pop(&ring, &command);) {
            cr_assert_eq(command.timer.expire_after_ms, 2 * TOKENS + command.timer.token);
            delivered += 1U << command.timer.token;
        }
    }
    cr_assert_eq(delivered, (1U << TOKENS) - 1);
}

Test(timer_outbox, wakes_nobody_for_cancellations_until_they_fill_the_ring)
{
    for (uint32_t token = 0; token < 4; token++) {
        timer_outbox_put(&outbox, &(struct timer_command){.timer.token = token});
        cr_assert_eq(timer_outbox_flush(&outbox, &ring), token == 3);
    }
}

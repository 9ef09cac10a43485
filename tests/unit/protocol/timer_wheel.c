/* The timer wheel, on virtual time. */
#include "protocol/timer_wheel.h"

#include "base/units.h"

#include <criterion/criterion.h>

enum {
    TOKENS = 500
};

static struct region region;
static struct timer_wheel wheel;
static uint64_t now_ms;
static uint64_t resent_ms[16];
static size_t resends;
static uint64_t expired_ms[TOKENS];

static void on_resend(void *context, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)context;
    cr_assert(to == 7 && length == 2 && bytes[1] == 'i' && resends < COUNT_OF(resent_ms));
    resent_ms[resends++] = now_ms;
}

static void on_expire(void *context, uint32_t token)
{
    (void)context;
    expired_ms[token] += now_ms; /* so that a second expiry shows */
}

static void jump_to(uint64_t ms)
{
    now_ms = ms;
    timer_wheel_advance(&wheel, ms * NS_PER_MS,
                        &(struct timer_sink){.resend = on_resend, .expire = on_expire});
}

static void run_to(uint64_t ms)
{
    while (now_ms < ms) {
        jump_to(now_ms + 1);
    }
}

static void set_up(void)
{
    timer_wheel_init(&wheel, &region, TOKENS, 0);
}

static void tear_down(void)
{
    region_release(&region);
}

static const struct timer resending = {.expire_after_ms = 1200,
                                       .resend_after_ms = {10, 20, 500},
                                       .to = 7,
                                       .length = 2,
                                       .packet = "hi"};

TestSuite(timer_wheel, .init = set_up, .fini = tear_down);

Test(timer_wheel, repeats_the_last_wait_until_it_expires)
{
    timer_wheel_arm(&wheel, &resending);
    run_to(3000);
    const uint64_t expected[] = {10, 30, 530, 1030};
    cr_assert_eq(resends, COUNT_OF(expected));
    cr_assert_arr_eq(resent_ms, expected, sizeof expected);
    cr_assert_eq(expired_ms[0], 1200);
}

Test(timer_wheel, does_not_burst_after_a_stall)
{
    timer_wheel_arm(&wheel, &resending);
    jump_to(1100);
    run_to(1119);
    cr_assert_eq(resends, 1);
}

Test(timer_wheel, never_fires_early)
{
    timer_wheel_arm(&wheel, &(struct timer){.start_ns = 1, .expire_after_ms = 5});
    run_to(10);
    cr_assert_eq(expired_ms[0], 6);
}

Test(timer_wheel, fires_at_once_a_timer_that_was_armed_too_late)
{
    run_to(100);
    timer_wheel_arm(&wheel, &(struct timer){.expire_after_ms = 5});
    run_to(2000);
    cr_assert_eq(expired_ms[0], 101);
}

Test(timer_wheel, tells_how_long_it_may_be_left_alone)
{
    cr_assert_eq(timer_wheel_next_ns(&wheel), NEVER);
    timer_wheel_arm(&wheel, &resending);
    cr_assert_eq(timer_wheel_next_ns(&wheel), 10 * NS_PER_MS);
    timer_wheel_cancel(&wheel, 0);
    timer_wheel_cancel(&wheel, 0);
    cr_assert_eq(timer_wheel_next_ns(&wheel), NEVER);
}

Test(timer_wheel, obeys_the_last_command_for_each_token_over_many_turns)
{
    struct random random = random_seeded(1);
    uint64_t expected_ms[TOKENS] = {0};
    for (int i = 0; i < 5000; i++) {
        uint32_t token = random_below(&random, TOKENS);
        uint32_t after_ms = random_below(&random, 40) * 128; /* many share a spoke */
        expected_ms[token] = after_ms;
        if (after_ms == 0) {
            timer_wheel_cancel(&wheel, token);
        } else {
            timer_wheel_arm(&wheel, &(struct timer){.token = token, .expire_after_ms = after_ms});
        }
    }
    run_to(8000);
    cr_assert_arr_eq(expired_ms, expected_ms, sizeof expected_ms);
}

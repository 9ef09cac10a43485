/* Notices steps of the wall clock. A slew moves both clocks alike, so only a step changes the lead.
 */
#include "net/stamp_clock.h"

#include "net/clock.h"

#include <stdbool.h>

#define STEP_MIN_NS (100 * NS_PER_US)

enum {
    READING_TRIES = 8
};

/* The clocks are the machine's, so all threads share what is known of them. */
static _Atomic uint64_t known_lead_ns;
static _Atomic uint64_t earlier_lead_ns;
static _Atomic uint64_t stepped_by_ns;

static bool is_same_lead(uint64_t a_ns, uint64_t b_ns)
{
    return MIN(a_ns - b_ns, b_ns - a_ns) < STEP_MIN_NS;
}

struct stamp_clock stamp_clock_read(void)
{
    struct stamp_clock clock = {0};
    for (int tries = 0; tries < READING_TRIES; tries++) {
        uint64_t known_ns = known_lead_ns;
        /* In this order, a delay between the two readings can only overstate latency. */
        clock.now_ns = clock_now_ns();
        clock.lead_ns = clock_wall_ns() - clock.now_ns;
        if (is_same_lead(clock.lead_ns, known_ns)) {
            break;
        }
        if (clock_now_ns() - clock.now_ns < STEP_MIN_NS / 4) { /* so it was no such delay */
            earlier_lead_ns = known_ns;
            stepped_by_ns = known_ns != 0 ? clock.now_ns : 0;
            known_lead_ns = clock.lead_ns;
            break;
        }
    }
    clock.stepped_by_ns = stepped_by_ns;
    clock.earlier_lead_ns = earlier_lead_ns;
    return clock;
}

/* Of the times that the stamp could mean, the later is off by no more than the packet has waited.
 */
uint64_t stamp_clock_arrival_ns(const struct stamp_clock *clock, uint64_t stamp_ns)
{
    int64_t if_after_ns = (int64_t)(stamp_ns - clock->lead_ns);
    int64_t if_before_ns = (int64_t)(stamp_ns - clock->earlier_lead_ns);
    bool may_be_before = if_before_ns > 0 && if_before_ns <= (int64_t)clock->stepped_by_ns;
    bool may_be_after = if_after_ns <= (int64_t)(clock->now_ns + STEP_MIN_NS);
    int64_t arrived_ns =
        may_be_before && (!may_be_after || if_before_ns > if_after_ns) ? if_before_ns : if_after_ns;
    return arrived_ns > 0 ? MIN((uint64_t)arrived_ns, clock->now_ns) : clock->now_ns;
}

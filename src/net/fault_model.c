/*
 * Draws each packet's loss, delay and duplication. Bursts follow Gilbert's two-state chain, tuned
 * so that the long-run loss is the one asked for.
 */
#include "net/fault_model.h"

#define HOLD_MIN_NS (5 * NS_PER_MS)
#define HOLD_MAX_NS (250 * NS_PER_MS) /* over a robot's step, so that its next packet can pass */

enum {
    STALLS_MAX = 3000 /* so that total loss ends */
};

static bool is_lost(const struct faults *faults, struct fault_state *state)
{
    /* Independent losses already come in runs of 1 / (1 - loss); a shorter mean cannot be had. */
    if (faults->burst * (1 - faults->loss) <= 1) {
        return random_chance(&state->random, faults->loss);
    }
    double leave = 1 / faults->burst;
    double enter = leave * faults->loss / (1 - faults->loss);
    state->in_burst = random_chance(&state->random, state->in_burst ? 1 - leave : enter);
    return state->in_burst;
}

static uint64_t draw_delay(const struct faults *faults, struct random *random)
{
    uint64_t delay_ns = saturating_sub(
        faults->delay_ns + random_between(random, 0, 2 * faults->jitter_ns), faults->jitter_ns);
    return delay_ns + (random_chance(random, faults->reorder)
                           ? random_between(random, HOLD_MIN_NS, HOLD_MAX_NS)
                           : 0);
}

unsigned faults_judge(const struct faults *faults, struct fault_state *state, uint64_t delays_ns[2])
{
    unsigned copies =
        is_lost(faults, state) ? 0 : 1 + random_chance(&state->random, faults->duplicate);
    for (unsigned i = 0; i < copies; i++) {
        delays_ns[i] = draw_delay(faults, &state->random);
    }
    return copies;
}

uint64_t faults_stall(const struct faults *faults, struct fault_state *state, unsigned *stalls)
{
    *stalls = 0;
    while (*stalls < STALLS_MAX && is_lost(faults, state)) {
        ++*stalls;
    }
    return *stalls * RETRANSMISSION_NS + draw_delay(faults, &state->random);
}

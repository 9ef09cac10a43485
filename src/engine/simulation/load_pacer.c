/*
 * Paces the extra load of a ramp. A node that was held up catches up gently, since a burst would be
 * blamed on the network.
 */
#include "engine/simulation/load_pacer.h"

#include <math.h>

#define OWED_MAX_S 0.1
#define BURST_MAX_S 0.004

bool load_pacer_follow_rest(struct load_pacer *pacer)
{
    bool rested = pacer->rests_robots;
    pacer->rests_robots = pacer->order != NULL &&
                          atomic_load_explicit(&pacer->order->rests_robots, memory_order_relaxed);
    return pacer->rests_robots != rested;
}

uint32_t load_pacer_due(struct load_pacer *pacer, uint64_t sent, uint64_t now_ns)
{
    uint32_t per_s =
        pacer->order != NULL ? atomic_load_explicit(&pacer->order->per_s, memory_order_relaxed) : 0;
    if (per_s != pacer->per_s) {
        pacer->per_s = per_s;
        pacer->owed = 0.5; /* which rounds, so that many slow nodes together keep the rate */
        pacer->sent = sent;
        pacer->paced_ns = per_s > 0 ? now_ns : 0;
    }
    if (per_s == 0 || now_ns < load_pacer_next_ns(pacer)) {
        return 0;
    }
    double rate = ratio((double)per_s * pacer->robots, pacer->order->robots);
    pacer->owed += rate * to_seconds(now_ns - pacer->paced_ns) - (double)(sent - pacer->sent);
    pacer->owed = fmin(pacer->owed, rate * OWED_MAX_S + 1);
    pacer->sent = sent;
    pacer->paced_ns = now_ns;
    return (uint32_t)fmax(fmin(pacer->owed, rate * BURST_MAX_S + 1), 0);
}

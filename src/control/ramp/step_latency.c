/* Keeps a step's slowest round trips, and weighs them against the delay of its load. */
#include "control/ramp/step_latency.h"

#include "base/units.h"

enum {
    P99_SAMPLES_MIN = 100
};

void step_latency_add(struct step_latency *latency, uint32_t count, uint64_t slowest_ns)
{
    latency->count += count;
    for (uint32_t i = 0; i < SLOWEST_KEPT; i++) {
        uint64_t slower_ns = MAX(latency->slowest_ns[i], slowest_ns);
        slowest_ns = MIN(latency->slowest_ns[i], slowest_ns);
        latency->slowest_ns[i] = slower_ns;
    }
}

uint64_t step_latency_slowest_ns(const struct step_latency *latency,
                                 const struct delay_figures *load)
{
    return MAX(latency->slowest_ns[0], load->count > 0 ? load->max_ns + load->error_ns : 0);
}

/*
 * The load's round trip is its way here and the fastest way back, for which its error stands. The
 * host at the other end judges the other direction.
 *
 * One slow round trip among a few dozen says little of a 99th percentile, so it is passed over
 * where the load has samples enough. Two are not.
 */
struct step_percentile step_latency_p99(const struct step_latency *latency,
                                        const struct delay_figures *load)
{
    bool load_has_p99 = load->count >= P99_SAMPLES_MIN;
    uint32_t passed_over = CLAMP(latency->count / P99_SAMPLES_MIN, load_has_p99, SLOWEST_KEPT - 1);
    struct step_percentile of_side = {latency->slowest_ns[passed_over], latency->count};
    struct step_percentile of_load = {(load_has_p99 ? load->p99_ns : load->max_ns) + load->error_ns,
                                      (uint32_t)MIN(load->count, UINT32_MAX)};
    return load->count > 0 && of_load.round_trip_ns >= of_side.round_trip_ns ? of_load : of_side;
}

/* The 99th-percentile round trip of one path in one step of a ramp. */
#pragma once

#include "base/statistics/network_figures.h"

enum {
    SLOWEST_KEPT = 4 /* enough for the 99th percentile of 399 round trips; a step has fewer */
};

/* The side channel's round trips. All zero is a new one. */
struct step_latency {
    uint32_t count;
    uint64_t slowest_ns[SLOWEST_KEPT]; /* the slowest first */
};

struct step_percentile {
    uint64_t round_trip_ns;
    uint32_t samples; /* zero if it is unknown */
};

/* Adds `count` round trips, of which this was the slowest. */
void step_latency_add(struct step_latency *latency, uint32_t count, uint64_t slowest_ns);

uint64_t step_latency_slowest_ns(const struct step_latency *latency,
                                 const struct delay_figures *load);

/* The worse of the side channel's and the load's. Where both have too few samples, the slowest. */
struct step_percentile step_latency_p99(const struct step_latency *latency,
                                        const struct delay_figures *load);

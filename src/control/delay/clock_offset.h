/*
 * Bounds how far our clock is ahead of one speaker's, at any moment of the speaker's.
 *
 * Nothing arrives before it is sent, so each of its reports bounds the offset from above, and each
 * of ours from below. The offset is nearly a straight line of any slope, so a chord between two
 * bounds is a bound too. That carries the fastest trips across the time when a queue was full.
 */
#pragma once

#include "control/side_channel/channel.h"

enum {
    OFFSET_BOUNDS_KEPT = 16
};

struct offset_bound {
    double at_ns; /* on the speaker's clock */
    double measured_ns;
    double tightened_ns; /* by the others */
};

/* Upper bounds, in order of time. Lower bounds are kept as upper bounds of the negated offset. */
struct offset_bounds {
    uint32_t count;
    struct offset_bound of[OFFSET_BOUNDS_KEPT + 1];
    double rise_before; /* the most that the offset can grow, in a nanosecond away from them */
    double rise_after;
};

struct offset_point {
    double at_ns;
    double offset_ns;
};

/* All zero is a new one. Its times count from the first exchange, so that doubles are exact. */
struct clock_offset {
    uint64_t first_remote_ns; /* zero until there is an exchange */
    int64_t first_offset_ns;
    struct offset_bounds above, below;
    double wander; /* by which the two clocks' difference in rate may change */
    double fastest_ns;
    struct offset_point first_fast, last_fast; /* of the trips that were nearly as fast */
};

struct offset_estimate {
    int64_t least_ns;
    int64_t likely_ns;
    int64_t most_ns;
};

/* Nothing will be asked about a time before `needed_from_ns`, on the speaker's clock. */
void clock_offset_add(struct clock_offset *offset, const struct clock_exchange *exchange,
                      uint64_t needed_from_ns);

/* False if there has been no exchange. */
bool clock_offset_at(const struct clock_offset *offset, uint64_t remote_ns,
                     struct offset_estimate *estimate);

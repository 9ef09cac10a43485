/* Round trips on one path: their count, the slowest, and a fair sample for percentiles. */
#pragma once

#include "base/random.h"
#include "base/statistics/network_figures.h"

enum {
    ROUND_TRIPS_KEPT = 1024
};

/* All zero is empty. */
struct round_trip_log {
    uint64_t count;
    uint64_t slowest_ns;
    uint32_t kept[ROUND_TRIPS_KEPT];
};

void round_trip_log_add(struct round_trip_log *log, uint64_t round_trip_ns, struct random *random);
struct round_trips round_trip_log_describe(const struct round_trip_log *log);

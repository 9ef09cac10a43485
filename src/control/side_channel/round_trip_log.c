/* Keeps a sample of round trips, as a reservoir. */
#include "control/side_channel/round_trip_log.h"

#include "base/units.h"

#include <stdlib.h>
#include <string.h>

#define ROUND_TRIP_UNIT_NS 100

void round_trip_log_add(struct round_trip_log *log, uint64_t round_trip_ns, struct random *random)
{
    uint64_t count = log->count++;
    uint64_t place = count < ROUND_TRIPS_KEPT ? count : random_between(random, 0, count);
    if (place < ROUND_TRIPS_KEPT) {
        log->kept[place] = (uint32_t)MIN(round_trip_ns / ROUND_TRIP_UNIT_NS, UINT32_MAX);
    }
    log->slowest_ns = MAX(log->slowest_ns, round_trip_ns);
}

static int ascending(const void *a, const void *b)
{
    return COMPARE(*(const uint32_t *)a, *(const uint32_t *)b);
}

struct round_trips round_trip_log_describe(const struct round_trip_log *log)
{
    uint32_t sorted[ROUND_TRIPS_KEPT];
    size_t count = (size_t)MIN(log->count, ROUND_TRIPS_KEPT);
    if (count == 0) {
        return (struct round_trips){0};
    }
    memcpy(sorted, log->kept, count * sizeof *sorted);
    qsort(sorted, count, sizeof *sorted, ascending);
    return (struct round_trips){.count = log->count,
                                .p50_ns = (uint64_t)sorted[(count - 1) / 2] * ROUND_TRIP_UNIT_NS,
                                .p99_ns =
                                    (uint64_t)sorted[(count * 99 - 1) / 100] * ROUND_TRIP_UNIT_NS,
                                .max_ns = log->slowest_ns};
}

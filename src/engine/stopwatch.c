/* One clock reading serves a whole batch. It is taken last, so no latency is understated. */
#include "engine/stopwatch.h"

#include "base/units.h"

/* More parcels in one tick than there is room for: neighbours merge, at the earlier time. */
static void make_room(struct stopwatch *stopwatch)
{
    struct lap *laps = stopwatch->laps;
    uint32_t kept = 0;
    uint32_t applied = 0;
    for (uint32_t i = 0; i < stopwatch->count; i++) {
        struct lap lap = laps[i];
        if (i + 1 < stopwatch->count && i + 1 != stopwatch->applied) {
            i++;
            lap = (struct lap){MIN(lap.arrived_ns, laps[i].arrived_ns),
                               lap.packets + laps[i].packets};
        }
        laps[kept++] = lap;
        applied = i < stopwatch->applied ? kept : applied;
    }
    stopwatch->count = kept;
    stopwatch->applied = applied;
}

void stopwatch_start(struct stopwatch *stopwatch, uint64_t arrived_ns, uint32_t packets)
{
    if (stopwatch->count == STOPWATCH_LAPS) {
        make_room(stopwatch);
    }
    stopwatch->laps[stopwatch->count++] = (struct lap){arrived_ns, packets};
}

static void record(struct stopwatch *stopwatch, enum timing timing, uint32_t from, uint64_t now_ns)
{
    for (const struct lap *lap = stopwatch->laps + from; lap < stopwatch->laps + stopwatch->count;
         lap++) {
        histogram_record(&stopwatch->timings_ns[timing], elapsed(lap->arrived_ns, now_ns),
                         lap->packets);
    }
}

void stopwatch_applied(struct stopwatch *stopwatch, uint64_t now_ns)
{
    record(stopwatch, TIMING_WIRE_TO_APPLIED, stopwatch->applied, now_ns);
    stopwatch->applied = stopwatch->count;
}

void stopwatch_ticked(struct stopwatch *stopwatch, uint64_t began_ns, uint64_t now_ns)
{
    record(stopwatch, TIMING_WIRE_TO_TICK, 0, now_ns);
    histogram_record(&stopwatch->timings_ns[TIMING_TICK_WORK], now_ns - began_ns, 1);
    stopwatch->applied = 0;
    stopwatch->count = 0;
}

void stopwatch_answered(struct stopwatch *stopwatch, const uint64_t instants_ns[5])
{
    for (int stage = 0; stage <= TIMING_STAGE_SEND - TIMING_STAGE_RECEIVE; stage++) {
        histogram_record(&stopwatch->timings_ns[TIMING_STAGE_RECEIVE + stage],
                         elapsed(instants_ns[stage], instants_ns[stage + 1]), 1);
    }
}

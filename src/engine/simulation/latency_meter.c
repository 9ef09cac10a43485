/*
 * Records each packet's latency. One clock reading serves a whole batch. It is taken last, so no
 * latency is understated.
 */
#include "engine/simulation/latency_meter.h"

#include "base/units.h"

/* More receive buffers in one tick than there is room for: neighbours merge, at the earlier time.
 */
static void make_room(struct latency_meter *latency_meter)
{
    struct arrival *arrivals = latency_meter->arrivals;
    uint32_t kept = 0;
    uint32_t applied = 0;
    for (uint32_t i = 0; i < latency_meter->count; i++) {
        struct arrival arrival = arrivals[i];
        if (i + 1 < latency_meter->count && i + 1 != latency_meter->applied) {
            i++;
            arrival = (struct arrival){MIN(arrival.arrived_ns, arrivals[i].arrived_ns),
                                       arrival.packets + arrivals[i].packets};
        }
        arrivals[kept++] = arrival;
        applied = i < latency_meter->applied ? kept : applied;
    }
    latency_meter->count = kept;
    latency_meter->applied = applied;
}

void latency_meter_start(struct latency_meter *latency_meter, uint64_t arrived_ns, uint32_t packets)
{
    if (latency_meter->count == LATENCY_METER_ARRIVALS) {
        make_room(latency_meter);
    }
    latency_meter->arrivals[latency_meter->count++] = (struct arrival){arrived_ns, packets};
}

static void record(struct latency_meter *latency_meter, enum timing timing, uint32_t from,
                   uint64_t now_ns)
{
    for (const struct arrival *arrival = latency_meter->arrivals + from;
         arrival < latency_meter->arrivals + latency_meter->count; arrival++) {
        histogram_record(&latency_meter->timings_ns[timing], elapsed(arrival->arrived_ns, now_ns),
                         arrival->packets);
    }
}

void latency_meter_applied(struct latency_meter *latency_meter, uint64_t now_ns)
{
    record(latency_meter, TIMING_WIRE_TO_APPLIED, latency_meter->applied, now_ns);
    latency_meter->applied = latency_meter->count;
}

void latency_meter_ticked(struct latency_meter *latency_meter, uint64_t began_ns, uint64_t now_ns)
{
    record(latency_meter, TIMING_WIRE_TO_TICK, 0, now_ns);
    histogram_record(&latency_meter->timings_ns[TIMING_TICK_WORK], now_ns - began_ns, 1);
    latency_meter->applied = 0;
    latency_meter->count = 0;
}

void latency_meter_answered(struct latency_meter *latency_meter, const uint64_t instants_ns[5])
{
    for (int stage = 0; stage <= TIMING_STAGE_SEND - TIMING_STAGE_RECEIVE; stage++) {
        histogram_record(&latency_meter->timings_ns[TIMING_STAGE_RECEIVE + stage],
                         elapsed(instants_ns[stage], instants_ns[stage + 1]), 1);
    }
}

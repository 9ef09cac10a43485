/*
 * Records each packet's latency. One clock reading serves a whole batch. It is taken last, so no
 * latency is understated.
 */
#include "engine/simulation/latency_meter.h"

#include "base/units.h"

/* A node that has not run for this long was not merely slow: ten of the longest ticks. */
#define PAUSE_NS (500 * NS_PER_MS)

void latency_meter_init(struct latency_meter *latency_meter, uint64_t tick_ns, uint64_t now_ns)
{
    latency_meter->backlog.limit_ns = (uint64_t)(BACKLOG_LIMIT_TICKS * (double)tick_ns);
    latency_meter->ran_ns = now_ns;
}

static uint64_t released_at(const struct arrival *arrival)
{
    return arrival->arrived_ns + arrival->injected_us * NS_PER_US;
}

static struct arrival arrival_of(uint64_t arrived_ns, uint64_t released_ns, uint32_t packets)
{
    uint64_t injected_us = elapsed(arrived_ns, released_ns) / NS_PER_US;
    return (struct arrival){arrived_ns, packets, (uint32_t)MIN(injected_us, UINT32_MAX)};
}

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
            arrival = arrival_of(MIN(arrival.arrived_ns, arrivals[i].arrived_ns),
                                 MIN(released_at(&arrival), released_at(&arrivals[i])),
                                 arrival.packets + arrivals[i].packets);
        }
        arrivals[kept++] = arrival;
        applied = i < latency_meter->applied ? kept : applied;
    }
    latency_meter->count = kept;
    latency_meter->applied = applied;
}

void latency_meter_start(struct latency_meter *latency_meter, uint64_t arrived_ns,
                         uint64_t released_ns, uint32_t packets)
{
    if (latency_meter->count == LATENCY_METER_ARRIVALS) {
        make_room(latency_meter);
    }
    latency_meter->arrivals[latency_meter->count++] = arrival_of(arrived_ns, released_ns, packets);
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

static void note_running(struct latency_meter *latency_meter, uint64_t now_ns)
{
    struct backlog *backlog = &latency_meter->backlog;
    uint64_t gap_ns = elapsed(latency_meter->ran_ns, now_ns);
    if (gap_ns >= PAUSE_NS) {
        backlog->longest_pause_ns = MAX(backlog->longest_pause_ns, gap_ns);
        latency_meter->resumed_ns = now_ns;
    }
    latency_meter->ran_ns = now_ns;
}

/* The packets have waited from `since_ns` until the node last ran. */
static void note_wait(struct latency_meter *latency_meter, uint64_t since_ns, uint32_t packets)
{
    struct backlog *backlog = &latency_meter->backlog;
    uint64_t wait_ns = elapsed(since_ns, latency_meter->ran_ns);
    backlog->timed += packets;
    backlog->longest_ns = MAX(backlog->longest_ns, wait_ns);
    if (wait_ns > backlog->limit_ns) {
        backlog->overdue += packets;
        latency_meter->overdue_in_pause += since_ns < latency_meter->resumed_ns ? packets : 0;
    }
}

void latency_meter_applied(struct latency_meter *latency_meter, uint64_t now_ns)
{
    note_running(latency_meter, now_ns);
    for (uint32_t i = latency_meter->applied; i < latency_meter->count; i++) {
        const struct arrival *arrival = &latency_meter->arrivals[i];
        note_wait(latency_meter, released_at(arrival), arrival->packets);
    }
    record(latency_meter, TIMING_WIRE_TO_APPLIED, latency_meter->applied, now_ns);
    latency_meter->applied = latency_meter->count;
}

void latency_meter_ticked(struct latency_meter *latency_meter, uint64_t began_ns, uint64_t now_ns)
{
    note_running(latency_meter, now_ns);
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

bool latency_meter_left_unread(struct latency_meter *latency_meter, uint64_t arrived_ns,
                               uint32_t packets)
{
    bool is_overdue = elapsed(arrived_ns, latency_meter->ran_ns) > latency_meter->backlog.limit_ns;
    if (is_overdue) {
        note_wait(latency_meter, arrived_ns, packets);
        latency_meter->backlog.unread += packets;
    }
    return is_overdue;
}

void latency_meter_report(const struct latency_meter *latency_meter, struct measures *into)
{
    struct backlog backlog = latency_meter->backlog;
    uint64_t in_pause = latency_meter->overdue_in_pause;
    backlog.nodes = 1;
    backlog.nodes_behind = backlog_breaks_limit(backlog.overdue, backlog.timed);
    backlog.nodes_paused =
        backlog_is_found(&backlog) &&
        !backlog_breaks_limit(backlog.overdue - in_pause, backlog.timed - in_pause);
    backlog.longest_ticks =
        BACKLOG_LIMIT_TICKS * ratio((double)backlog.longest_ns, (double)backlog.limit_ns);
    backlog_add(&into->backlog, &backlog);
    for (int i = 0; i < TIMINGS; i++) {
        histogram_merge(&into->timings_ns[i], &latency_meter->timings_ns[i]);
    }
}

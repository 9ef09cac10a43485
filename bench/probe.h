/*
 * Times Tagged-to-ACK round trips against any CS244B client. The load is open-loop: each Tagged has
 * its due time, and its trip is counted from then, so a stall anywhere shows in the result. It is
 * also counted from the send, which leaves out the prober's own delay.
 */
#pragma once

#include "bench/crowd.h"
#include "report/json.h"

struct probe_plan {
    struct udp_config udp;
    enum mazewar_cs244b_layout layout;
    uint32_t rate;
    uint64_t duration_ns;
    struct crowd *crowd; /* a load to send meanwhile; may be NULL */
    uint32_t crowd_rate;
    bool sleeps; /* between packets; otherwise it polls and yields */
};

enum {
    PROBE_SLICES = 50
};

struct probe_outcome {
    uint64_t sent;
    struct histogram round_trip_ns;
    struct histogram from_send_ns;
    uint64_t slowest_ns[PROBE_SLICES]; /* in each equal slice of the run */
};

bool probe_run(const struct probe_plan *plan, struct probe_outcome *outcome, struct error *error);

/* Puts `sent`, `unanswered`, `round_trip_us`, `from_send_us` and `slowest_us_series` in a row. */
void probe_describe(const struct probe_plan *plan, const struct probe_outcome *outcome,
                    json_t *row);

/* iperf 2 and sockperf, as baselines that we did not write: how to run them, and what they read. */
#pragma once

#include "bench/bench.h"

enum tool {
    TOOL_MAZEWAR,
    TOOL_IPERF,
    TOOL_SOCKPERF,
    TOOLS
};

enum tool_role {
    TOOL_FLOODS,   /* sends as fast as it can */
    TOOL_RECEIVES, /* at the far end; sockperf also answers what asks for it */
    TOOL_PINGS,    /* sockperf only: TOOL_PING_RATE round trips a second, for one second */
};

enum {
    TOOL_DATAGRAM_BYTES = 64, /* as large as a State */
    TOOL_PING_RATE = 2000,
};

extern const char *const tool_names[TOOLS];

/*
 * Starts iperf or sockperf on those processors, on the group of `bench_spare_port(bench, 0)` and
 * across the veth. One that is not installed starts, and ends at once.
 */
bool tool_start(struct bench *bench, enum tool tool, enum tool_role role,
                const struct processor_set *processors, struct process *process);

bool tool_has_ended(const struct process *process);

/* The datagram that iperf's or sockperf's own client would send as its `number`th, from 1. */
void tool_write_datagram(enum tool tool, uint64_t number, uint8_t bytes[TOOL_DATAGRAM_BYTES]);

/* Waits for a TOOL_PINGS to end. Its median in microseconds, or zero if it gave none. */
double tool_read_round_trip(const struct process *process);

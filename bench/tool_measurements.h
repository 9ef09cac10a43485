/*
 * One round of one tool, on the group and maze of `bench->node`. Each leaves its figure at zero if
 * the tool gave none, and returns false only on a failure of our own.
 */
#pragma once

#include "bench/other_tools.h"

struct pace {
    uint32_t rate;  /* datagrams a second */
    uint32_t burst; /* that are sent together */
};

/* As fast as it can, whatever the pace. */
bool tool_measure_sending(struct bench *bench, enum tool tool, struct pace pace,
                          double *frames_per_s);

/* For each datagram that it reads. */
bool tool_measure_receiving(struct bench *bench, enum tool tool, struct pace pace, double *cpu_ns);

/* Not for iperf. The rate is TOOL_PING_RATE. */
bool tool_measure_round_trip(struct bench *bench, enum tool tool, struct pace pace,
                             double *median_us);

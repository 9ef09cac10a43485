/* Swarms measured in rounds, taking turns with a swarm of release 0.2. */
#pragma once

#include "bench/bench.h"

enum {
    SWARM_CASES_MAX = 2
};

/* The figures of one swarm's result, with its p99 from wire to applied in ticks. */
void swarm_describe(const json_t *result, json_t *row);

/*
 * Adds a row to `table` for each of `cases`, with the medians of its rounds and the sums of its
 * faults. If there is a release to compare with, `baseline` runs on it in each round: its figures
 * go under "release", and the ratio of CPU time in play under "release_cpu_ratio".
 */
bool swarm_rounds_measure(struct bench *bench, const char *table, const struct swarm_plan *cases,
                          size_t count, struct swarm_plan baseline);

/* Such as "200 robots, 200 nodes". */
const char *swarm_plan_name(const struct swarm_plan *plan, char name[BENCH_NAME_SIZE]);

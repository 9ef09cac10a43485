/*
 * Runs a swarm's three checks on the simulator's nodes. Where the network has split for good, each
 * island is checked by itself, and the result is left with the largest, or with one that fails.
 */
#pragma once

#include "simulator/audits/audit.h"

bool final_views_pass(struct audit *audit, struct result *result);

/* Fails the world with what the checks last found. */
void final_views_fail(struct audit *audit, const struct result *result, const char *when);

/*
 * Long after the faults: the checks, and the rosters too. True if some island has more games than
 * its players need, which fails the world unless there were faults.
 */
bool final_views_close(struct audit *audit, struct result *result);

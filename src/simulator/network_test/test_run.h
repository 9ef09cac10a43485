/* One deterministic network test, on virtual time. */
#pragma once

#include "simulator/run.h"

/* The outcome has no result. `faults` gets what the seed drew, in words. */
void sim_run_network_test(const struct scenario *scenario, struct sim_outcome *outcome,
                          struct note *faults);

/* One deterministic run: the same protocol and timer code as a real node, on virtual time. */
#pragma once

#include "sim/audit.h"

/* What a lockstep game went through. */
struct round_account {
    uint64_t compared;
    uint64_t splits;
    uint64_t strikes[STRIKES];
};

struct sim_outcome {
    struct result *result; /* the caller destroys it; NULL only when memory ran out */
    struct error failure;  /* empty if the run passed */
    struct tag_account tags;
    struct round_account rounds;
    uint64_t agreed_after_ns; /* from the end of the faults */
};

/* True if the run passed. */
bool sim_run(const struct scenario *scenario, struct sim_outcome *outcome);

/* One deterministic run: the same protocol and timer code as a real node, on virtual time. */
#pragma once

#include "simulator/audits/audit.h"

/* What a lockstep game went through. */
struct round_account {
    uint64_t compared;
    uint64_t splits;
    uint64_t strikes[STRIKES];
};

/* What runs add up to. */
struct sim_account {
    struct tag_account tags;
    struct round_account rounds;
    struct attendance_account players;
    uint64_t paths_compared;     /* whose measured loss had to be exactly the network's */
    uint64_t standings_compared; /* of one timed match, between two nodes */
    uint64_t extra_games; /* runs that ended with more games side by side than the players need */

    /* From the end of the faults until every node agrees, or has given up; the slowest. */
    uint64_t agreed_after_ns;
    uint64_t agreed_after_healing_ns; /* of the runs in which nobody had to be given up on */
    uint32_t bound_s;
};

struct sim_outcome {
    struct result *result; /* the caller destroys it; NULL only when memory ran out */
    struct error failure;  /* empty if the run passed */
    struct sim_account account;
};

/* True if the run passed. */
bool sim_run(const struct scenario *scenario, struct sim_outcome *outcome);

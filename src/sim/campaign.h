/* Many runs, on every core. They are taken in the order of their seeds, whoever finishes first. */
#pragma once

#include "sim/sim.h"

struct campaign_run {
    uint64_t seed;
    bool could_start;    /* else `outcome.failure` says why not */
    struct error faults; /* in words */
    struct sim_outcome outcome;
};

struct campaign_plan {
    uint64_t first_seed;
    uint64_t runs;
    void *context;

    /* Called on any thread. The campaign frees the scenario's maze. */
    bool (*make_scenario)(const void *context, uint64_t seed, struct scenario *scenario,
                          struct error *error);

    /* Called on the caller's thread, and owns the run's result. False ends the campaign. */
    bool (*take_run)(void *context, struct campaign_run *run);
};

/* False only if it could not start. */
bool campaign_run(const struct campaign_plan *plan, struct error *error);

void sim_account_add(struct sim_account *into, const struct sim_account *from);

/* Many runs, on every core. They are taken in the order of their seeds, whoever finishes first. */
#pragma once

#include "base/text/note.h"
#include "simulator/run.h"

struct campaign_run {
    uint64_t seed;
    bool could_start;   /* else `outcome.failure` says why not */
    struct note faults; /* in words */
    struct sim_outcome outcome;
};

struct campaign_config {
    uint64_t first_seed;
    uint64_t runs;
    void *context;

    /* The campaign frees the scenario's maze. */
    bool (*make_scenario)(const void *context, uint64_t seed, struct scenario *scenario,
                          struct error *error);

    /* Is given each run, without its result. False ends the campaign. */
    bool (*take_run)(void *context, const struct campaign_run *run);
};

/* False if its processes could not start, or one died. */
bool campaign_run(const struct campaign_config *config, struct error *error);

/* One run in this process. The caller destroys its result. */
void campaign_run_seed(const struct campaign_config *config, uint64_t seed,
                       struct campaign_run *run);

void sim_account_add(struct sim_account *into, const struct sim_account *from);

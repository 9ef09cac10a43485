/*
 * Chooses the rate of each step, in the manner of RFC 2544: up while steps hold, or down while they
 * give way, and then by halving the interval that is left. Every member runs it on the same steps.
 */
#pragma once

#include "base/statistics/network_figures.h"

enum {
    RAMP_CEILING_PER_S = 1000000 /* from one host */
};

/* Rates are in datagrams a second from one host. */
struct rate_search {
    uint32_t rate;   /* of this step */
    uint32_t held;   /* the highest that has; or zero */
    uint32_t failed; /* the lowest that has; or zero */
    uint32_t least;  /* that heartbeats allow */
    bool may_descend;
    uint32_t repeated;        /* the latest rate that was given a second try */
    uint64_t delivered_per_s; /* in the step before, while descending */
    bool has_met_rate_limit;  /* less was offered than then, and about as much was delivered */
};

/* Unless it may descend, it is the search of 0.2. */
void rate_search_init(struct rate_search *search, uint32_t most_robots, uint32_t least,
                      bool may_descend);

/* How long this step's load lasts. */
uint64_t rate_search_step_ns(const struct rate_search *search);

/* Takes the outcome of this step, and sets the next rate. False if the search is over. */
bool rate_search_next(struct rate_search *search, const struct ramp_step *step);

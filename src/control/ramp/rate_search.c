/* The search over a ramp's rates. */
#include "control/ramp/rate_search.h"

#include "base/units.h"

#include <math.h>

#define DOUBLING_LOAD_NS (1500 * NS_PER_MS)
#define NARROWING_LOAD_NS (4 * NS_PER_S) /* so long that a queue cannot hide much */
#define SPARSE_LOAD_NS (8 * NS_PER_S)
#define NARROW_ENOUGH 0.04
#define ABOUT_AS_MUCH 0.8

enum {
    FIRST_RATE_MIN = 250,
    FIRST_RATE_PER_ROBOT = 10, /* a little above what they send anyway */
    STEP_DATAGRAMS = 400,      /* that a slow step is lengthened to hold */
    TELLING_RATE = 50,         /* below it, a path that loses at any load might pass by chance */
};

void rate_search_init(struct rate_search *search, uint32_t most_robots, uint32_t least,
                      bool may_descend)
{
    *search = (struct rate_search){.rate = MAX(FIRST_RATE_MIN, FIRST_RATE_PER_ROBOT * most_robots),
                                   .least = least,
                                   .may_descend = may_descend};
}

uint64_t rate_search_step_ns(const struct rate_search *search)
{
    return search->failed == 0 ? DOUBLING_LOAD_NS
                               : CLAMP(STEP_DATAGRAMS * NS_PER_S / MAX(search->rate, 1),
                                       NARROWING_LOAD_NS, SPARSE_LOAD_NS);
}

/* Halves the rate, or goes straight to a little above what got through. */
static bool descend(struct rate_search *search, const struct ramp_step *step)
{
    double delivered = (double)step->delivered_per_s;
    search->has_met_rate_limit = search->delivered_per_s > 0 &&
                                 delivered >= ABOUT_AS_MUCH * (double)search->delivered_per_s &&
                                 step->loss > 0;
    search->delivered_per_s = step->delivered_per_s;
    bool is_choked = search->has_met_rate_limit || step->loss > 0.5;
    uint32_t least = is_choked ? search->least : MAX(search->least, TELLING_RATE);
    search->rate = MAX((uint32_t)(search->failed * fmin(0.5, 2 * (1 - step->loss))), least);
    /* A rate only just above the least would take a step, and leave the least to be tried. */
    search->rate = search->rate < least * 3 / 2 ? least : search->rate;
    return search->rate < search->failed;
}

bool rate_search_next(struct rate_search *search, const struct ramp_step *step)
{
    /* One stall of a busy host spoils a short step, and would cap the search for good. */
    bool may_be_stall = step->bottleneck > BOTTLENECK_NONE && step->loss == 0 &&
                        step->bottleneck != BOTTLENECK_NETWORK;
    if (may_be_stall && search->may_descend && search->failed == 0 &&
        search->repeated != search->rate) {
        search->repeated = search->rate;
        return true;
    }
    if (step->bottleneck == BOTTLENECK_NONE) {
        search->held = search->rate;
    } else {
        search->failed = search->rate;
    }
    if (search->failed == 0) {
        search->rate = MIN(2 * search->rate, RAMP_CEILING_PER_S);
        return search->held < RAMP_CEILING_PER_S;
    }
    if (search->held == 0) {
        return search->may_descend && descend(search, step);
    }
    search->rate = (search->held + search->failed) / 2;
    return search->failed - search->held > fmax(NARROW_ENOUGH * search->failed, 1);
}

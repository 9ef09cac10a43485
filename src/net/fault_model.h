/* The model of a bad network. Real sockets and the simulator both draw from it. */
#pragma once

#include "base/random.h"
#include "base/units.h"

#define RETRANSMISSION_NS (200 * NS_PER_MS) /* Linux's least timeout */

struct faults {
    double loss;
    double burst; /* the mean length of a run of losses; up to 1, losses are independent */
    double duplicate;
    double reorder; /* the share of packets held back so that later ones pass them */
    uint64_t delay_ns;
    uint64_t jitter_ns; /* either way round the delay, evenly; never below no delay */
};

/* One direction of one link. */
struct fault_state {
    struct random random;
    bool in_burst;
};

static inline bool faults_any(const struct faults *faults)
{
    return faults->loss > 0 || faults->duplicate > 0 || faults->reorder > 0 ||
           faults->delay_ns > 0 || faults->jitter_ns > 0;
}

/* How many copies of the next packet arrive, from 0 to 2, and after how long. */
unsigned faults_judge(const struct faults *faults, struct fault_state *state,
                      uint64_t delays_ns[2]);

/*
 * How long the next frame on a stream takes. This is a model: TCP loses nothing, so each loss
 * stands for one retransmission timeout. `stalls` gets their number. The caller keeps the order.
 */
uint64_t faults_stall(const struct faults *faults, struct fault_state *state, unsigned *stalls);

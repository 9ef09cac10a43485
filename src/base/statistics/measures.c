/* Names and sums of timings. */
#include "base/statistics/measures.h"

const struct timing_name timing_names[TIMINGS] = {
#define X(constant, name, label) {name, label},
    TIMING_TABLE(X)
#undef X
};

void measures_add(struct measures *into, const struct measures *from)
{
    rejection_log_merge(&into->rejections, &from->rejections);
    counts_add(&into->counts, &from->counts);
    backlog_add(&into->backlog, &from->backlog);
    for (int i = 0; i < TIMINGS; i++) {
        histogram_merge(&into->timings_ns[i], &from->timings_ns[i]);
    }
}

/* Names and sums of counters. */
#include "base/statistics/counters.h"

const struct counter_name counter_names[COUNTER_KINDS] = {
#define X(constant, group, name, meaning) {group, name, meaning},
    COUNTER_TABLE(X)
#undef X
};

void counts_add_live(struct counts *into, const struct counters *from)
{
    for (int i = 0; i < COUNTER_KINDS; i++) {
        into->of[i] += atomic_load_explicit(&from->of[i], memory_order_relaxed);
    }
}

void counts_add(struct counts *into, const struct counts *from)
{
    for (int i = 0; i < COUNTER_KINDS; i++) {
        into->of[i] += from->of[i];
    }
}

uint64_t counts_dropped(const struct counts *counts)
{
    return counts->of[COUNT_DROPPED_SOCKET] + counts->of[COUNT_DROPPED_RING] +
           counts->of[COUNT_DROPPED_SEND];
}

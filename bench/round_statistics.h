/* One figure from each of a benchmark's rounds: their median, and how far they lie apart. */
#pragma once

#include "report/json/json.h"

enum {
    ROUNDS = 5
};

struct spread {
    uint32_t count;
    double values[ROUNDS];
};

static inline void spread_add(struct spread *spread, double value)
{
    spread->values[spread->count++] = value;
}

/* Puts the median under `name`, and the extremes under `name`_min and _max. Nothing if empty. */
void spread_put(struct spread spread, json_t *row, const char *name);

/* One figure from each of a benchmark's rounds: their median, and how far they lie apart. */
#pragma once

#include "report/json/json.h"

enum {
    ROUNDS = 5,
    ROUNDS_MAX = 15,
};

struct spread {
    uint32_t count;
    double values[ROUNDS_MAX];
};

static inline void spread_add(struct spread *spread, double value)
{
    spread->values[spread->count++] = value;
}

/* Adds nothing unless both were measured. */
static inline void spread_add_ratio(struct spread *spread, double ours, double baseline)
{
    if (ours > 0 && baseline > 0) {
        spread_add(spread, ours / baseline);
    }
}

/* Zero if it is empty. */
double spread_median(struct spread spread);

/* Puts the median under `name`, and the extremes under `name`_min and _max. Nothing if empty. */
void spread_put(struct spread spread, json_t *row, const char *name);

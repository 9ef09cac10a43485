/* The median, least and greatest of a benchmark's rounds. */
#include "bench/round_statistics.h"

#include <stdlib.h>

static int ascending(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

double spread_median(struct spread spread)
{
    qsort(spread.values, spread.count, sizeof *spread.values, ascending);
    return spread.count > 0 ? spread.values[spread.count / 2] : 0;
}

void spread_put(struct spread spread, json_t *row, const char *name)
{
    char key[64];
    if (spread.count == 0) {
        return;
    }
    qsort(spread.values, spread.count, sizeof *spread.values, ascending);
    json_put(row, name, json_real(spread.values[spread.count / 2]));
    snprintf(key, sizeof key, "%s_min", name);
    json_put(row, key, json_real(spread.values[0]));
    snprintf(key, sizeof key, "%s_max", name);
    json_put(row, key, json_real(spread.values[spread.count - 1]));
}

/* Records, merges and queries histograms. Each power of two is cut into 128 equal buckets. */
#include "base/statistics/histogram.h"

#include "base/units.h"

#include <math.h>

enum {
    SUB_BUCKETS = 1 << HISTOGRAM_SUB_BITS
};

uint32_t histogram_bucket_of(uint64_t value)
{
    value = MIN(value, (UINT64_C(1) << HISTOGRAM_VALUE_BITS) - 1);
    uint32_t shift = (uint32_t)(63 - __builtin_clzll(value | SUB_BUCKETS)) - HISTOGRAM_SUB_BITS;
    return shift * SUB_BUCKETS + (uint32_t)(value >> shift);
}

uint64_t histogram_bucket_top(uint32_t bucket)
{
    uint32_t shift = MAX(bucket / SUB_BUCKETS, 1U) - 1;
    return ((uint64_t)(bucket - shift * SUB_BUCKETS + 1) << shift) - 1;
}

void histogram_record(struct histogram *histogram, uint64_t value, uint64_t times)
{
    if (times == 0) {
        return;
    }
    histogram->buckets[histogram_bucket_of(value)] += times;
    histogram->count += times;
    histogram->sum += (double)value * (double)times;
    histogram->max = MAX(histogram->max, value);
}

void histogram_merge(struct histogram *into, const struct histogram *from)
{
    for (uint32_t i = 0; i < HISTOGRAM_BUCKETS && from->count > 0; i++) {
        into->buckets[i] += from->buckets[i];
    }
    into->count += from->count;
    into->sum += from->sum;
    into->max = MAX(into->max, from->max);
}

uint64_t histogram_percentile(const struct histogram *histogram, double percent)
{
    /* The nudge keeps 99.9% of 1,000 at 999 despite binary fractions. */
    double rank = fmax(1, ceil((double)histogram->count * percent / 100 - 1e-6));
    uint64_t seen = 0;
    for (uint32_t i = 0; i < HISTOGRAM_BUCKETS && histogram->count > 0; i++) {
        seen += histogram->buckets[i];
        if ((double)seen >= rank) {
            return MIN(histogram_bucket_top(i), histogram->max);
        }
    }
    return histogram->max;
}

double histogram_mean(const struct histogram *histogram)
{
    return ratio(histogram->sum, (double)histogram->count);
}

uint64_t histogram_count_within(const struct histogram *histogram, uint64_t value)
{
    uint64_t count = 0;
    for (uint32_t i = 0; i < HISTOGRAM_BUCKETS && histogram_bucket_top(i) <= value; i++) {
        count += histogram->buckets[i];
    }
    return count;
}

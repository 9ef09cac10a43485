/*
 * A log-linear histogram: exact below 256, and within 1/128 of the value above. Merging adds
 * buckets, so the merge of many runs equals one run that saw all their samples.
 */
#pragma once

#include <stdint.h>

enum {
    HISTOGRAM_SUB_BITS = 7,
    HISTOGRAM_VALUE_BITS = 42, /* 73 minutes in nanoseconds; larger values count as that */
    HISTOGRAM_BUCKETS = (HISTOGRAM_VALUE_BITS - HISTOGRAM_SUB_BITS + 1) << HISTOGRAM_SUB_BITS,
};

struct histogram {
    uint64_t count;
    uint64_t max;
    double sum;
    uint64_t buckets[HISTOGRAM_BUCKETS];
};

/* Records `times` samples of `value`. */
void histogram_record(struct histogram *histogram, uint64_t value, uint64_t times);
void histogram_merge(struct histogram *into, const struct histogram *from);

/* The value that `percent` of the samples do not exceed, rounded up. Zero when empty. */
uint64_t histogram_percentile(const struct histogram *histogram, double percent);
double histogram_mean(const struct histogram *histogram);

/* Samples in the buckets that lie wholly at or below `value`. */
uint64_t histogram_count_within(const struct histogram *histogram, uint64_t value);

uint32_t histogram_bucket_of(uint64_t value);

/* The largest value that falls in a bucket. */
uint64_t histogram_bucket_top(uint32_t bucket);

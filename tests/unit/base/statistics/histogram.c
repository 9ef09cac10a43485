/* The log-linear histogram. */
#include "base/statistics/histogram.h"

#include "base/random.h"

#include <criterion/criterion.h>

static struct histogram whole;

Test(histogram, is_exact_below_256_and_within_one_part_in_128_above)
{
    unsigned wrong = 0;
    for (uint64_t value = 0; value >> HISTOGRAM_VALUE_BITS == 0; value += 1 + value / 1000) {
        uint64_t top = histogram_bucket_top(histogram_bucket_of(value));
        wrong += top < value || top - value > (value < 256 ? 0 : value / 128);
    }
    cr_assert_eq(wrong, 0);
}

Test(histogram, reads_zero_when_empty)
{
    histogram_record(&whole, 9, 0);
    cr_assert_eq(histogram_percentile(&whole, 99), 0);
    cr_assert_eq(histogram_mean(&whole), 0);
}

Test(histogram, gives_percentiles_by_rank_and_never_above_the_maximum)
{
    histogram_record(&whole, 10, 500);
    histogram_record(&whole, 20, 499);
    histogram_record(&whole, 100001, 1);
    cr_assert_eq(histogram_percentile(&whole, 50), 10);
    cr_assert_eq(histogram_percentile(&whole, 50.1), 20);
    cr_assert_eq(histogram_percentile(&whole, 99.9), 20);
    cr_assert_eq(histogram_percentile(&whole, 100), 100001);
    cr_assert_eq(histogram_count_within(&whole, 20), 999);
}

Test(histogram, puts_huge_values_in_the_last_bucket)
{
    cr_assert_eq(histogram_bucket_of(UINT64_MAX), HISTOGRAM_BUCKETS - 1);
}

Test(histogram, merges_into_what_one_run_would_have_seen)
{
    static struct histogram parts[2];
    struct random random = random_seeded(1);
    for (int i = 0; i < 10000; i++) {
        uint64_t value = random_next(&random) >> (32 + i % 31);
        histogram_record(&whole, value, 1);
        histogram_record(&parts[i % 2], value, 1);
    }
    histogram_merge(&parts[0], &parts[1]);
    cr_assert_arr_eq(parts[0].buckets, whole.buckets, sizeof whole.buckets);
    cr_assert(parts[0].count == 10000 && parts[0].max == whole.max && parts[0].sum == whole.sum);
}

/*
 * Writes .hgrm files. The format is Gil Tene's. There is a line for each bucket that holds a
 * sample.
 */
#include "report/text/hgrm.h"

#include "base/units.h"
#include "report/tables/tables.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static void print_distribution(const struct histogram *histogram, FILE *stream)
{
    double mean_us = histogram_mean(histogram) / 1e3;
    double squares = 0;
    uint64_t seen = 0;
    fprintf(stream, "%12s %14s %10s %14s\n\n", "Value", "Percentile", "TotalCount",
            "1/(1-Percentile)");
    for (uint32_t i = 0; i < HISTOGRAM_BUCKETS; i++) {
        double value_us = (double)MIN(histogram_bucket_top(i), histogram->max) / 1e3;
        if (histogram->buckets[i] == 0) {
            continue;
        }
        seen += histogram->buckets[i];
        squares += (double)histogram->buckets[i] * (value_us - mean_us) * (value_us - mean_us);
        fprintf(stream, "%12.3f %2.12f %10" PRIu64, value_us,
                (double)seen / (double)histogram->count, seen);
        if (seen < histogram->count) {
            fprintf(stream, " %14.2f",
                    (double)histogram->count / (double)(histogram->count - seen));
        }
        fputc('\n', stream);
    }
    fprintf(stream, "#[Mean    = %12.3f, StdDeviation   = %12.3f]\n", mean_us,
            sqrt(squares / (double)histogram->count));
    fprintf(stream, "#[Max     = %12.3f, Total count    = %12" PRIu64 "]\n",
            (double)histogram->max / 1e3, histogram->count);
    fprintf(stream, "#[Buckets = %12d, SubBuckets     = %12d]\n",
            HISTOGRAM_VALUE_BITS - HISTOGRAM_SUB_BITS, 2 << HISTOGRAM_SUB_BITS);
}

/* The row's number keeps two cases that read alike from sharing a file. */
static bool export_histogram(const json_t *row, size_t number, const char *key, const char *folder,
                             struct error *error)
{
    struct histogram histogram = {0};
    if (json_array_size(json_at(json_at(row, key), "buckets")) == 0) {
        return true;
    }
    if (!histogram_from_json(&histogram, json_at(row, key), NS_PER_US, error)) {
        return false;
    }
    char name[CELL_SIZE];
    size_t length = 0;
    for (const char *at = cell_text(row, "case", name); *at != '\0'; at++) {
        if (isalnum((unsigned char)*at) || (length > 0 && name[length - 1] != '-')) {
            name[length++] = isalnum((unsigned char)*at) ? *at : '-';
        }
    }
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%02zu-%.*s-%s.hgrm", folder, number, (int)length, name, key);
    FILE *stream = fopen(path, "we");
    if (stream != NULL) {
        print_distribution(&histogram, stream);
    }
    return (stream != NULL && fclose(stream) == 0) ||
           FAIL(error, "cannot write %.300s: %s", path, strerror(errno));
}

bool hgrm_make_folder(const char *folder, bool *is_new, struct error *error)
{
    *is_new = mkdir(folder, 0777) == 0;
    if (!*is_new && errno != EEXIST) {
        return FAIL(error, "cannot make %s: %s", folder, strerror(errno));
    }
    char trial[PATH_MAX];
    snprintf(trial, sizeof trial, "%s/.hgrm-XXXXXX", folder);
    int fd = mkstemp(trial);
    if (fd < 0) {
        return FAIL(error, "cannot write in %s: %s", folder, strerror(errno));
    }
    close(fd);
    unlink(trial);
    return true;
}

bool hgrm_export(const json_t *document, const char *folder, struct error *error)
{
    static const char *const sources[] = {"runs", "latency", "client_load", "scale"};
    static const char *const keys[] = {"round_trip_us", "wire_to_applied_us", "wire_to_tick_us"};
    size_t number = 0;
    for (size_t source = 0; source < COUNT_OF(sources); source++) {
        const json_t *rows = json_object_get(document, sources[source]);
        for (size_t i = 0; i < json_array_size(rows); i++) {
            number++;
            for (size_t key = 0; key < COUNT_OF(keys); key++) {
                if (!export_histogram(json_array_get(rows, i), number, keys[key], folder, error)) {
                    return false;
                }
            }
        }
    }
    return true;
}

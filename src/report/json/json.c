/*
 * Helpers for JSON. Reading never trusts a file: every value is checked for its type and held
 * within its range.
 */
#include "report/json/json.h"

#include "base/text/text.h"
#include "base/units.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#define SAMPLES_MAX (INT64_C(1) << 48)

double json_get_real(const json_t *object, const char *key)
{
    return CLAMP(json_number_value(json_object_get(object, key)), -1e15, 1e15);
}

int64_t json_get_integer(const json_t *object, const char *key, int64_t low, int64_t high)
{
    const json_t *value = json_object_get(object, key);
    int64_t integer =
        json_is_integer(value) ? json_integer_value(value) : llround(json_get_real(object, key));
    return CLAMP(integer, low, high);
}

void json_get_text(const json_t *object, const char *key, char *text, size_t capacity)
{
    const char *value = json_string_value(json_object_get(object, key));
    text_copy(text, capacity, value != NULL ? value : "");
}

json_t *json_child(json_t *object, const char *key)
{
    if (json_object_get(object, key) == NULL) {
        json_put(object, key, json_object());
    }
    return json_object_get(object, key);
}

json_t *json_child_array(json_t *object, const char *key)
{
    if (json_object_get(object, key) == NULL) {
        json_put(object, key, json_array());
    }
    return json_object_get(object, key);
}

json_t *json_at(const json_t *object, const char *path)
{
    for (;; path++) {
        char key[64];
        int length = (int)strcspn(path, ".");
        snprintf(key, sizeof key, "%.*s", length, path);
        json_t *value = json_object_get(object, key);
        path += length;
        if (*path == '\0') {
            return value;
        }
        object = value;
    }
}

json_t *histogram_to_json(const struct histogram *histogram, double unit)
{
    static const struct {
        const char *name;
        double percent;
    } percentiles[] = {{"p50", 50}, {"p95", 95}, {"p99", 99}, {"p999", 99.9}, {"max", 100}};

    json_t *object = json_object();
    json_put_count(object, "count", histogram->count);
    json_put(object, "mean", json_real(histogram_mean(histogram) / unit));
    for (size_t i = 0; i < COUNT_OF(percentiles); i++) {
        json_put(object, percentiles[i].name,
                 json_real((double)histogram_percentile(histogram, percentiles[i].percent) / unit));
    }
    json_t *buckets = json_array();
    for (uint32_t i = 0; i < HISTOGRAM_BUCKETS; i++) {
        if (histogram->buckets[i] > 0) {
            json_array_append_new(buckets, json_pack("[II]", (json_int_t)histogram_bucket_top(i),
                                                     (json_int_t)histogram->buckets[i]));
        }
    }
    json_put(object, "buckets", buckets);
    return object;
}

bool histogram_from_json(struct histogram *histogram, const json_t *object, double unit,
                         struct error *error)
{
    const json_t *buckets = json_object_get(object, "buckets");
    for (size_t i = 0; i < json_array_size(buckets); i++) {
        json_int_t top;
        json_int_t count;
        if (json_unpack(json_array_get(buckets, i), "[II!]", &top, &count) != 0 || top < 0 ||
            count < 0 || count > SAMPLES_MAX) {
            return FAIL(error, "histogram bucket %zu is not a pair of whole numbers", i + 1);
        }
        histogram_record(histogram, (uint64_t)top, (uint64_t)count);
    }
    if (histogram->count != (uint64_t)json_get_integer(object, "count", 0, INT64_MAX)) {
        return FAIL(error, "a histogram's buckets do not add up to its count");
    }
    histogram->sum = json_get_real(object, "mean") * unit * (double)histogram->count;
    histogram->max = (uint64_t)CLAMP(round(json_get_real(object, "max") * unit), 0, 1e18);
    return true;
}

static void print_value(const json_t *value, FILE *stream)
{
    json_dumpf(value, stream, JSON_ENCODE_ANY | JSON_REAL_PRECISION(13));
}

bool json_print(const json_t *object, FILE *stream)
{
    const char *separator = "{";
    const char *key;
    json_t *value;
    json_object_foreach((json_t *)object, key, value) {
        fprintf(stream, "%s\n  \"%s\": ", separator, key);
        separator = ",";
        if (json_array_size(value) == 0) {
            print_value(value, stream);
            continue;
        }
        for (size_t i = 0; i < json_array_size(value); i++) {
            fputs(i == 0 ? "[\n    " : ",\n    ", stream);
            print_value(json_array_get(value, i), stream);
        }
        fputs("\n  ]", stream);
    }
    fputs("\n}\n", stream);
    return fflush(stream) == 0 && !ferror(stream);
}

json_t *json_hex(uint64_t number)
{
    return json_sprintf("%016" PRIx64, number);
}

uint64_t json_get_hex(const json_t *object, const char *key)
{
    char text[32];
    json_get_text(object, key, text, sizeof text);
    return strtoull(text, NULL, 16);
}

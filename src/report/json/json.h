/* Small steps over Jansson that the readers and writers share. */
#pragma once

#include "base/error.h"
#include "base/statistics/histogram.h"

#include <jansson.h>

enum {
    JSON_SCHEMA = 1
};

/*
 * A number that is missing, or is not one, reads as zero; one out of range, as the nearest bound.
 */
double json_get_real(const json_t *object, const char *key);
int64_t json_get_integer(const json_t *object, const char *key, int64_t low, int64_t high);

/* Sanitized; empty if it is missing. */
void json_get_text(const json_t *object, const char *key, char *text, size_t capacity);

/* An identifier, as 16 hexadecimal digits. */
json_t *json_hex(uint64_t number);
uint64_t json_get_hex(const json_t *object, const char *key);

/* These take over the reference to `value`. */
static inline void json_put(json_t *object, const char *key, json_t *value)
{
    json_object_set_new(object, key, value);
}

static inline void json_put_count(json_t *object, const char *key, uint64_t count)
{
    json_put(object, key, json_integer((json_int_t)(count < INT64_MAX ? count : INT64_MAX)));
}

/* The object under `key`, made if it is not there. Borrowed. */
json_t *json_child(json_t *object, const char *key);
json_t *json_child_array(json_t *object, const char *key);

/* The value at a path such as "ticks.late", or NULL. Borrowed. */
json_t *json_at(const json_t *object, const char *path);

/*
 * Count, mean, percentiles and maximum, each divided by `unit`, with the buckets for exact merging.
 */
json_t *histogram_to_json(const struct histogram *histogram, double unit);
bool histogram_from_json(struct histogram *histogram, const json_t *object, double unit,
                         struct error *error);

/* One top-level name to a line, and one array item to a line. False on a write error. */
bool json_print(const json_t *object, FILE *stream);

static inline uint32_t json_get_u32(const json_t *object, const char *key)
{
    return (uint32_t)json_get_integer(object, key, 0, UINT32_MAX);
}

static inline uint16_t json_get_u16(const json_t *object, const char *key)
{
    return (uint16_t)json_get_integer(object, key, 0, UINT16_MAX);
}

/*
 * Numbers as people write them. Each error says what was expected, and leaves out the text itself.
 */
#pragma once

#include "base/error.h"

#include <stdint.h>

/* Decimal digits, from `low` to `high`. */
bool parse_count(const char *text, uint64_t low, uint64_t high, uint64_t *count,
                 struct error *error);

/* A decimal fraction, from `low` to `high`. */
bool parse_number(const char *text, double low, double high, double *number, struct error *error);

/* 30s, 1.5m, 2 min, 1m30s or 100MS. A bare number is seconds. */
bool parse_duration(const char *text, uint64_t high_ns, uint64_t *ns, struct error *error);

/*
 * The same, but a bare number is milliseconds, and is refused where seconds would also make sense.
 */
bool parse_delay(const char *text, uint64_t high_ns, uint64_t *ns, struct error *error);

/* 5% is 0.05. So is a bare 5; but a bare 0.5 could be either, and is refused. */
bool parse_percent(const char *text, double *fraction, struct error *error);

/* A result as text, for people. */
#pragma once

#include "report/result.h"

#include <stdio.h>

void summary_print(const struct result *result, FILE *stream);

/* The best `limit` players, and the person if there is one. */
void summary_print_standings(const struct result *result, uint32_t limit, FILE *stream);

/* The best three of each timed match. */
void summary_print_matches(const struct result *result, FILE *stream);

/* The verdict on a terminal. */
#pragma once

#include "report/verdict/verdict.h"

#include <stdio.h>

/* Each sentence has one line, so that a search finds it whole. */
void verdict_print(const struct network_verdict *verdict, FILE *stream);

/* The verdict with no limits. */
void verdict_print_plain(const struct network_figures *network, FILE *stream);

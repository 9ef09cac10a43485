/* Holds a result's paths to --max-loss and --max-latency. What was not measured does not pass. */
#pragma once

#include "report/result.h"

/* Fills in `limits_fault`, with the worst path that breaks one. */
void limits_check(struct result *result);

static inline bool limits_met(const struct result *result)
{
    return result->limits_fault.text[0] == '\0';
}

/* Holds a result's network to --max-loss and --max-latency, and to having nobody missing. */
#pragma once

#include "report/result.h"
#include "report/verdict/verdict.h"

void result_verdict(const struct result *result, struct network_verdict *verdict);

/* Fills in `limits_fault`, with the verdict's worst reason to fail. */
void limits_check(struct result *result);

static inline bool limits_met(const struct result *result)
{
    return result->limits_fault.text[0] == '\0';
}

/* Without a limit, the check is shown only when it fails. */
static inline bool limits_are_shown(const struct result *result)
{
    return limits_are_set(&result->limits) || !limits_met(result);
}

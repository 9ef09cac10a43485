/*
 * The three checks that end a swarm or a simulation. They cover the players that the result's own
 * nodes run; anyone else in the game may still be moving, and is left out.
 */
#pragma once

#include "report/result.h"

struct check_name {
    const char *name;
    const char *label;
};

extern const struct check_name check_names[CHECKS];

/* Fills in `faults`, each with the first example found. True if all pass. */
bool checks_run(struct result *result);

static inline bool check_passed(const struct result *result, enum check check)
{
    return result->faults[check].text[0] == '\0';
}

bool checks_passed(const struct result *result);

/* Checks for a plain program, since Criterion does not start under ThreadSanitizer. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

static unsigned passed;
static unsigned failed;

/* `setting` says in what part of the run, such as an idle mode. */
static inline bool check(bool holds, const char *setting, const char *rule)
{
    passed += holds;
    failed += !holds;
    if (!holds) {
        fprintf(stderr, "FAILED (%s): %s\n", setting, rule);
    }
    return holds;
}

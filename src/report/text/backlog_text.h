/* The summary's lines on how long packets waited. */
#pragma once

#include "base/statistics/backlog.h"

#include <stdio.h>

/* Prints nothing for a backlog that was not measured. */
void backlog_print(const struct backlog *backlog, FILE *stream);

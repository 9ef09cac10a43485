/* What other senders got wrong, and whom the checks left out. */
#pragma once

#include "report/result.h"

#include <stdio.h>

/* A line for each entry, after `indent`. Nothing if the log is empty. */
void rejections_print(const struct rejection_log *log, const char *indent, FILE *stream);

/* Nothing if the result's own nodes ran every player. */
void unchecked_players_print(const struct result *result, FILE *stream);

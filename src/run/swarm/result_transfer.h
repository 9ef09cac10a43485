/*
 * Carries a result from a swarm's process to the first, over a local stream socket. A common view
 * is announced by its digest, and sent only if the first process has none with that digest.
 */
#pragma once

#include "report/result.h"

#include <stdio.h>

/* Returns once the other end has all that it wants, or is gone. `stream` is open for writing. */
void result_transfer_send(const struct result *result, FILE *stream);

/* Merges the result into `into`. False if it did not all come. `stream` is open for reading. */
bool result_transfer_receive(struct result *into, FILE *stream);

/* The start of a swarm on several hosts. */
#pragma once

#include "run/run.h"

/*
 * Returns once the hosts of its options are on the open side channel, or have been waited for long
 * enough. False if it was told to stop, or if the run has failed.
 */
bool swarm_await_hosts(struct run *run, bool is_launched);

/* The start of a swarm on several hosts. */
#pragma once

#include "run/run.h"

/* Returns once `hosts` are on the open side channel. A launcher's ranks go on without the rest. */
bool swarm_await_hosts(struct run *run, uint32_t hosts, bool is_launched);

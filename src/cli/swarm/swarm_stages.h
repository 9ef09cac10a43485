/*
 * One process's way through a swarm: join, play, settle, take views and leave. The first process
 * keeps the others in step with each other and, over the side channel, with other hosts.
 */
#pragma once

#include "cli/node_run.h"
#include "cli/swarm/swarm_processes.h"

struct swarm {
    struct swarm_processes processes;
    struct run run;
    uint32_t hosts; /* that were asked for, with this one */
    uint64_t now_ns;
};

/* From a run that has started until its nodes have left the game. */
void swarm_run_stages(struct swarm *swarm);

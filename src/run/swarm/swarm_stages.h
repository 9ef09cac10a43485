/* One process's way through a swarm: join, play, settle, take views and leave. */
#pragma once

#include "run/swarm/swarm.h"

/* From a swarm that has started until its nodes have left the game. One thread calls it. */
void swarm_run_stages(struct swarm *swarm);

/*
 * A swarm, for the command and the library alike: robots join, play, stand still until the traffic
 * settles, and are checked. The first process keeps any others in step with each other and, over
 * the side channel, with other hosts.
 */
#pragma once

#include "run/named_hosts.h"
#include "run/run.h"
#include "run/swarm/swarm_processes.h"

struct swarm {
    struct options options;
    struct job job;
    struct named_hosts named;
    struct node_config config;
    const struct robot_callback *robot_callback; /* may be NULL */
    struct swarm_processes processes;
    struct run run; /* its `error` says why any of these failed */
    uint64_t now_ns;
    _Atomic bool is_abandoned; /* set before a request to stop: it then ends without settling */
};

/*
 * Copies the options, and fills in a swarm's defaults. False if they make no sense together; there
 * is then nothing to release.
 */
bool swarm_plan(struct swarm *swarm, const struct options *options, const struct job *job);

/* Makes `config`, which the caller may adjust. From here on, end with swarm_finish. */
bool swarm_set_up(struct swarm *swarm, struct run_observer observer);

/* Waits for the other hosts, and starts the nodes. With --nodes, it returns in every process. */
bool swarm_start(struct swarm *swarm);

/* False if there is no result to give. In the first process, that is then merged and judged. */
bool swarm_finish(struct swarm *swarm);

/*
 * The processes of a swarm on one machine. The first forks the rest before any has threads. They
 * keep in step through shared memory, never over the network that is under test.
 */
#pragma once

#include "control/side_channel/codec.h"
#include "options/options.h"
#include "report/result.h"

#include <stdatomic.h>
#include <sys/types.h>

struct swarm_process {
    _Atomic enum side_stage stage;
    _Atomic uint64_t received;
    _Atomic uint64_t dropped;
};

struct swarm_shared {
    _Atomic endpoint server;         /* which the first process has started for all */
    _Atomic enum side_stage allowed; /* the first process raises it, in step with other hosts */
    _Atomic bool stop;
    _Atomic bool failure_claimed;
    _Atomic bool failed;
    struct error failure; /* the first; readable once `failed` is set */
    struct swarm_process members[NODES_MAX];
};

struct swarm_processes {
    struct swarm_shared *shared;
    uint32_t size;
    uint32_t rank; /* zero in the process that the user started */
    pid_t children[NODES_MAX];
    FILE *streams[NODES_MAX]; /* results, from each child to the first process */
};

/* Returns in every process. If a fork fails it is still true, and the swarm is marked as failed. */
bool swarm_processes_open(struct swarm_processes *processes, uint32_t size, struct error *error);

/* The earliest stage that any member is at. In the first process, it also notices a dead child. */
enum side_stage swarm_processes_stage(struct swarm_processes *processes);
void swarm_processes_fail(struct swarm_processes *processes, const struct error *error);

/*
 * A child hands in its result here. The first process merges them all into its own, and is false
 * with `error` set if any member failed.
 */
bool swarm_processes_close(struct swarm_processes *processes, struct result *result,
                           struct error *error);

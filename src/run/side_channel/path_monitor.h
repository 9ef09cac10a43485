/*
 * Measures the network for one command. It owns the traffic meter that the command's nodes write
 * to, hands the side channel readings of that, and passes a ramp's orders back to the nodes.
 */
#pragma once

#include "control/network_test/network_test.h"
#include "control/ramp/ramp.h"
#include "engine/node_group.h"
#include "net/host_counters/host_faults.h"

struct path_monitor {
    struct shared_meter *shared;
    uint64_t started_ns;
    uint64_t slept_before_ns;
    struct traffic_reading reading;
    struct host_faults faults;
    struct queue_tally *tally_for_later; /* set by an owner that has more counts to add first */
    uint8_t stage;                       /* at the latest reading */
    uint64_t reading_due_ns;
    uint32_t retries;
    bool has_ramp;
    struct ramp ramp;
};

/* Processes that are forked after this share its meter. False when memory runs out. */
bool path_monitor_init(struct path_monitor *monitor);
void path_monitor_release(struct path_monitor *monitor);

/* Has nodes that are started with `config` count into the meter. Call just before starting them. */
void path_monitor_equip(struct path_monitor *monitor, struct node_config *config);

/*
 * Takes damaged datagrams out of a process's dropped_socket, and moves what our own queue dropped
 * from sent to dropped_send, or leaves that in `tally_for_later`. Every process calls it once, when
 * its nodes have stopped.
 */
void path_monitor_correct(struct path_monitor *monitor, struct counts *counts);

/* Has the next poll take a reading. */
void path_monitor_hurry(struct path_monitor *monitor);

/* Takes a reading if one is due, and then is true. `nodes` may be NULL. */
bool path_monitor_poll(struct path_monitor *monitor, struct network_test *test,
                       struct node_group *nodes);

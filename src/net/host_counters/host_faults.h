/*
 * Corrects one command's traffic figures by what only this host's kernel knows: damaged frames,
 * and datagrams that our own queue dropped after their sends had succeeded.
 */
#pragma once

#include "base/statistics/counters.h"
#include "net/host_counters/checksum_errors.h"
#include "net/host_counters/queue_drops.h"
#include "net/traffic_meter.h"

struct host_faults {
    int interface; /* that the game uses; its owner keeps it current */
    uint64_t sampled_ns;
    uint64_t socket_drops; /* at that time */
    uint64_t crc_counter;
    uint64_t crc_errors;
    struct checksum_errors checksums;
    struct queue_drops queue;
};

/* Counts from now. */
void host_faults_start(struct host_faults *faults, int interface, struct traffic_meter *meter);

/*
 * `reading` is fresh from `meter`, and its dropped_socket is all that our sockets dropped. Each
 * frame came to `copies` of those sockets; zero is that other processes have frames of their own.
 * The kernel is asked only now and then, unless `is_urgent`.
 */
void host_faults_correct(struct host_faults *faults, struct traffic_meter *meter,
                         struct traffic_reading *reading, uint32_t copies, bool is_urgent);

/* The datagrams of all processes that share a meter, and of their server. */
struct queue_tally {
    uint64_t accepted;
    uint64_t dropped; /* known only to the process that calls host_faults_correct */
};

/* Takes damaged datagrams out of a process's final dropped_socket, and returns the tally. */
struct queue_tally host_faults_finish(struct host_faults *faults, const struct traffic_meter *meter,
                                      struct counts *counts);

/* Moves the queue's drops from sent to dropped_send, in the sum of all processes' final counts. */
void queue_tally_apply(struct queue_tally tally, struct counts *counts);

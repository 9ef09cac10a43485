/* What is being measured, in a process of its own: our node, or a baseline. */
#pragma once

#include "base/measures.h"
#include "bench/bench.h"

#include <sys/types.h>

enum subject_kind {
    SUBJECT_NODE,           /* the engine, with one robot that stands still */
    SUBJECT_UNMETERED_NODE, /* the same without the measuring of paths, to show what that costs */
    SUBJECT_BARE_ECHO,      /* one thread: recv, and send an ACK. It spins if the node would */
    SUBJECT_BARE_SINK,      /* one thread: recvmmsg, and count */
    SUBJECT_ONE_RECV,       /* one thread: recv, and hand the packet to our protocol code */
};

/* In shared memory. */
struct subject_report {
    _Atomic bool ready;
    _Atomic bool stop;
    struct error error;
    struct measures measures;
    double cpu_s;
};

struct subject {
    pid_t pid;
    struct subject_report *report;
};

/* Returns once it is listening, at `far_end` unless that is NULL. The caller has no other thread.
 */
bool subject_start(struct subject *subject, enum subject_kind kind,
                   const struct node_config *config, const struct far_end *far_end,
                   struct error *error);

/* All its threads' CPU time so far. */
uint64_t subject_cpu_ns(const struct subject *subject);

/* Copies out what it measured. False if it died. */
bool subject_stop(struct subject *subject, struct subject_report *report, struct error *error);

/* baselines.c: each runs until `report->stop`, on a blocking socket. */
void baseline_echo(const struct udp_socket *udp, bool spins, struct subject_report *report);
void baseline_sink(const struct udp_socket *udp, struct subject_report *report);
void baseline_one_recv(const struct udp_socket *udp, const struct node_config *config,
                       struct subject_report *report);

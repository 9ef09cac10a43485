/* What is being measured, in a process of its own: our node, or a baseline. */
#pragma once

#include "base/statistics/measures.h"
#include "bench/bench.h"

#include <sys/types.h>

enum test_process_kind {
    TESTED_NODE,           /* the engine, with one robot that stands still */
    TESTED_UNMETERED_NODE, /* the same without path counts, delay samples and host counters */
    TESTED_BARE_ECHO,      /* one thread: recv, and send an ACK. It spins if the node would */
    TESTED_BARE_SINK,      /* one thread: recvmmsg, and count */
    TESTED_ONE_RECV,       /* one thread: recv, and hand the packet to our protocol code */
};

/* In shared memory. */
struct test_process_report {
    _Atomic bool ready;
    _Atomic bool stop;
    struct error error;
    struct measures measures;
    double cpu_s;
};

struct test_process {
    pid_t pid;
    struct test_process_report *report;
};

/* Returns once it is listening, at `far_end` unless that is NULL. The caller has no other thread.
 */
bool test_process_start(struct test_process *test_process, enum test_process_kind kind,
                        const struct node_config *config, const struct far_end *far_end,
                        struct error *error);

/* Copies out what it measured. False if it died. */
bool test_process_stop(struct test_process *test_process, struct test_process_report *report,
                       struct error *error);

/* baselines.c: each runs until `report->stop`, on a blocking socket. */
void baseline_echo(const struct udp_socket *udp, bool spins, struct test_process_report *report);
void baseline_sink(const struct udp_socket *udp, struct test_process_report *report);
void baseline_one_recv(const struct udp_socket *udp, const struct node_config *config,
                       struct test_process_report *report);

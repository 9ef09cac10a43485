/*
 * One host of a simulated network test. It runs the real side channel through the stages that
 * run/swarm/ takes a swarm through, with a numbered load in place of robots.
 */
#pragma once

#include "control/network_test/network_test.h"
#include "simulator/network_test/test_network.h"

enum test_phase {
    TEST_UNSTARTED,
    TEST_WAITING,
    TEST_JOINING,
    TEST_PLAYING,
    TEST_SETTLING,
    TEST_VIEWED,
    TEST_COUNTING, /* it waits for every host's last count */
    TEST_DRAINING, /* and for datagrams that a queue still holds */
    TEST_EXCHANGING,
    TEST_LINGERING,
    TEST_DONE,
    TEST_DEAD,
};

struct control_traffic {
    uint64_t datagrams;
    uint64_t bytes;
};

/* What the hosts of one run share. */
struct test_world {
    struct region region;
    const struct protocol *protocol;
    struct test_plan plan;
    struct test_network network;
    struct test_host *hosts;
    struct host_figures names[TEST_HOSTS_MAX];
    uint64_t now_ns;
    struct control_traffic in_play; /* sent by all hosts */
    struct control_traffic after_play;
    struct error failure;
};

struct test_host {
    struct test_world *world;
    uint32_t index;
    enum test_phase phase;

    /* These are on its own clock. */
    uint64_t phase_ns; /* when the phase began */
    uint64_t until_ns; /* when it stops waiting for the others */
    uint64_t play_ns;
    uint64_t reading_due_ns;

    /* And these on the world's. */
    uint64_t load_due_ns;
    uint64_t play_ended_ns;
    uint64_t done_ns;

    struct random random;
    struct side_channel channel;
    struct network_test test;
    struct traffic_reading reading;
    uint32_t places[TEST_HOSTS_MAX]; /* of each sender in `reading`, plus one */
    uint32_t next_sequences[TEST_HOSTS_MAX];
    struct network_figures figures; /* once it is done */
};

/* Sends what its load has due by `until_ns`. */
void test_host_send_load(struct test_host *host, uint64_t until_ns);

/* Both act at the world's `now_ns`. */
void test_host_receive(struct test_host *host, const struct test_datagram *datagram);
void test_host_poll(struct test_host *host);

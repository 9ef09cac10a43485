/* The hosts, paths and limits of one simulated network test. A scenario and its seed fix them. */
#pragma once

#include "base/statistics/network_figures.h"
#include "simulator/scenario.h"

enum {
    TEST_HOSTS_MAX = 256
};

/* A network can treat each of these differently. */
enum flow {
    FLOW_GAME,
    FLOW_SIDE,
    FLOW_UNICAST,
    FLOWS,
};

enum link_fault {
    LINK_SOUND,
    LINK_DEAD,
    LINK_DYING,
    LINK_LOSSY,
    LINK_DELAYED,
    LINK_QUEUED,  /* a queue fills during play, and drains after it */
    LINK_SPIKING, /* it stalls for a moment every two seconds */
    LINK_FAULTS,
};

/* What one flow meets from one host to another. */
struct link_plan {
    enum link_fault fault;
    double loss;
    uint64_t delay_ns; /* the fixed delay, the full queue's or the stall's */
    uint64_t onset_ns; /* into play: when it dies, begins to fill or first stalls */
};

struct host_plan {
    bool is_absent;
    uint64_t start_ns;
    uint64_t killed_ns; /* into play; or NEVER */
    uint64_t clock_offset_ns;
    double clock_drift;
    uint32_t datagrams_per_s;
};

struct test_plan {
    uint64_t seed;
    uint32_t host_count;
    bool names_hosts;
    uint64_t wait_ns;
    uint64_t duration_ns;
    struct path_limits limits;
    struct host_plan hosts[TEST_HOSTS_MAX];
    struct link_plan *links;
};

/* False when memory runs out. */
bool test_plan_draw(struct test_plan *plan, struct region *region, const struct scenario *scenario);
void test_plan_describe(const struct test_plan *plan, struct note *text);

static inline struct link_plan *test_plan_link(const struct test_plan *plan, uint32_t from,
                                               uint32_t to, enum flow flow)
{
    return &plan->links[((size_t)from * plan->host_count + to) * FLOWS + flow];
}

/* Hosts count from 10.0.0.1. */
static inline ip_address test_host_address(uint32_t host)
{
    return 0x0a000001 + host;
}

/* TEST_HOSTS_MAX for an address that is no host's. */
static inline uint32_t test_host_at(const struct test_plan *plan, ip_address address)
{
    uint64_t host = address - test_host_address(0);
    return host < plan->host_count ? (uint32_t)host : TEST_HOSTS_MAX;
}

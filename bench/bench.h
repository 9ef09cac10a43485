/*
 * The benchmark suite. Each benchmark adds rows to one JSON document, which report/ turns into
 * tables and charts. docs/guides/performance.md gives the methods.
 */
#pragma once

#include "base/process/child_process.h"
#include "engine/node_config.h"
#include "mazewar/cs244b.h"
#include "report/json/json.h"

enum {
    BENCH_NAME_SIZE = 64
};

/* The other end of a link, in a network namespace of its own. */
struct far_end {
    int namespace;
    int near_namespace; /* the way back */
    struct interface interface;
};

struct bench {
    struct node_config node; /* the network, the protocol, and one robot */
    bool aims_outside;       /* at someone else's client, on the node's group and port */
    enum mazewar_cs244b_layout outside_layout;
    bool shows_window;    /* on the display, whose cost then counts too */
    uint64_t duration_ns; /* of each case; zero for each benchmark's own */
    bool runs_all;        /* so the longest benchmark is shortened */
    const char *release;  /* the program of release 0.2, to compare with; or NULL */

    /* Each of these narrows a benchmark to one case; zero or NULL runs them all. */
    const struct protocol *protocol;
    const enum idle_mode *idle;
    uint32_t rate;
    uint32_t robots;
    uint32_t nodes;
    const char *scenario;

    /* Tells the user what is running, unless that is NULL. False if they have asked to stop. */
    bool (*progress)(const char *benchmark, const char *step);

    const struct far_end *far_end; /* NULL unless this run is across a veth */
    bool tries_veth;

    json_t *document;
    struct error error;
};

/* False, with `error` set, on a failure. Being stopped is not one. */
bool bench_latency(struct bench *bench);
bool bench_throughput(struct bench *bench);
bool bench_scale(struct bench *bench);
bool bench_peers(struct bench *bench);
bool bench_tools(struct bench *bench);
bool bench_relay(struct bench *bench);
bool bench_scenarios(struct bench *bench);
bool bench_window(struct bench *bench);

/*
 * Adds the hardware, and a verdict on each target of the benchmarks that ran. A target whose row is
 * missing or whose measurement is empty is a miss. Those that were not run are counted.
 */
void bench_conclude(struct bench *bench);

/*
 * Runs `benchmark` again across a veth that carries one frame for each datagram, as a wire does.
 * Where no namespace may be made, it says so and adds no rows.
 */
bool bench_across_veth(struct bench *bench, bool (*benchmark)(struct bench *bench));

/* Adds a row named `name`, and ', veth' if it is that, to one of the document's tables. Borrowed.
 */
json_t *bench_add_row(struct bench *bench, const char *table, const char *name);

static inline uint64_t bench_duration_ns(const struct bench *bench, unsigned usual_s)
{
    return bench->duration_ns > 0 ? bench->duration_ns : usual_s * NS_PER_S;
}

/* The CPU time of all its threads so far. */
uint64_t bench_process_cpu_ns(pid_t process);

/* The node's network on another port, for a case that must not hear the others. */
struct udp_config bench_spare_port(const struct bench *bench, unsigned number);

/* False, with `error` set, unless `release` is NULL or says that it is version 0.2. */
bool bench_check_release(struct bench *bench);

struct swarm_plan {
    const char *program; /* NULL for this one */
    uint32_t robots;
    uint32_t nodes;
    uint64_t duration_ns;
    bool is_independent;
    unsigned port_number; /* for bench_spare_port */
    const char *option;   /* one more, such as --loss=5%; or NULL */
};

/* Runs `mazewar swarm`. Its JSON, or NULL with `error` set. */
json_t *bench_run_swarm(struct bench *bench, const struct swarm_plan *plan);

/* The same in two steps, for swarms that run side by side. */
bool bench_start_swarm(struct bench *bench, struct process *swarm, const struct swarm_plan *plan);
json_t *bench_finish_swarm(struct bench *bench, struct process *swarm);

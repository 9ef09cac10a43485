/* Nodes and the network between them, on virtual time and one thread. */
#pragma once

#include "base/statistics/measures.h"
#include "net/delay_line.h"
#include "protocol/timer_wheel.h"
#include "simulator/audits/outage_log.h"
#include "simulator/scenario.h"

#include <stdbool.h>
#include <stdint.h>

/* Crashes that come between one frame and the next, by what the victim was doing. */
enum strike {
    STRIKE_ANYONE,
    STRIKE_LEADER,
    STRIKE_MUTEX_HOLDER,
    STRIKES,
};

/* A frame that is on its way along a simulated TCP stream. */
struct sim_frame {
    struct sim_frame *next;
    uint64_t sent_ns;
    uint64_t due_ns;
    uint32_t length; /* zero is the closure */
    uint8_t bytes[];
};

/*
 * One direction. Pipes 2n and 2n + 1 make a stream, and a node names it by the pipe that it writes.
 */
struct pipe {
    uint32_t from; /* a node */
    bool ended;    /* its closure has been sent */
    bool refused;  /* and that is the answer to a call */
    bool unread;   /* the node at the far end has let go of the stream */
    struct sim_frame *first;
    struct sim_frame *last;
};

struct sim_streams {
    struct pipe *pipes;
    uint32_t pipe_count;
    uint64_t next_due_ns;
};

enum {
    PIPES_MAX = STREAM_NUMBERS - 2
};

struct sim_node {
    struct world *world;
    const struct protocol *protocol;
    struct session_config config;
    void *session; /* NULL once it has crashed or left */
    struct timer_wheel wheel;
    enum phase phase;
    struct node_record record;
    uint64_t started_ns;
    uint64_t removed_ns; /* the last time; zero if it never was */
    bool is_latecomer;   /* it came when a game may have been running already */
    uint32_t seat;       /* from 1; shared only with the node that it is a restart of */
    bool leaving;
    bool loses_power; /* when it dies */
    uint32_t
        frames_to_live; /* it dies in place of sending the last of these; zero if it is not to */
    enum strike doom;
    bool dead; /* nothing that it does counts, and it is removed when its code has returned */

    uint64_t clock_ns; /* its own idea of the time */
    uint64_t clock_read_at_ns;
    double clock_rate;
    uint64_t next_tick_ns;

    uint64_t paused_until_ns;
    bool asleep;     /* while paused, its clock stands still and packets to it are lost */
    uint64_t sides;  /* a bit for each partition: which side it is on */
    uint64_t island; /* the same for each partition that never heals */
    struct fault_state reception;
};

enum datagram_fate {
    DATAGRAM_SENT,
    DATAGRAM_RESENT, /* by the timer; it is then sent like any other */
    DATAGRAM_LOST,
    DATAGRAM_ARRIVED,
};

struct world_observer {
    void *context;
    void (*on_event)(void *context, const struct sim_node *node, const struct event *event);

    /* Lets a test lose one particular packet. May be NULL. */
    bool (*loses)(void *context, const struct sim_node *from, const struct sim_node *to,
                  const uint8_t *bytes, size_t length);

    /* `node` is the sender for the first two fates, and otherwise the receiver. May be NULL. */
    void (*on_datagram)(void *context, enum datagram_fate fate, const struct sim_node *node,
                        const struct packet *packet);
};

struct world {
    struct region region;
    const struct scenario *scenario;
    struct world_observer observer;
    struct measures *measures;
    struct random random;
    uint64_t now_ns;
    struct error failure; /* the first; empty while all is well */

    struct sim_node *nodes; /* every node that has ever run */
    uint32_t node_count;
    uint32_t node_capacity;
    uint32_t *expired;

    struct delay_line wire; /* a packet's label is the node that it goes to */
    struct faults faults;
    uint64_t
        blocked_from[2]; /* for each side, a bit for each partition that it cannot send across */
    struct sim_streams streams;
    struct outages outages;
    uint32_t robots_started;
    uint32_t planned_crashes[STRIKES]; /* crashes that wait for a victim */
    uint32_t strikes[STRIKES];         /* and those that found one */
    struct snapshot view;
};

/* Keeps the first failure. */
__attribute__((format(printf, 2, 3))) void world_fail(struct world *world, const char *format, ...);

static inline bool world_is_well(const struct world *world)
{
    return world->failure.text[0] == '\0';
}

/* Valid until the next call. */
const struct snapshot *world_view(struct sim_node *node);

static inline uint32_t sim_node_index(const struct sim_node *node)
{
    return (uint32_t)(node - node->world->nodes);
}

static inline bool sim_node_is_server(const struct sim_node *node)
{
    return node->protocol != node->world->scenario->protocol;
}

static inline bool sim_node_is_player(const struct sim_node *node)
{
    return node->session != NULL && !sim_node_is_server(node);
}

#define EACH_NODE(each, world)                                                                     \
    for (struct sim_node * (each) = (world)->nodes;                                                \
         (each) != NULL && (each) < (world)->nodes + (world)->node_count; (each)++)

/* The node's own time, which drifts. */
uint64_t sim_node_clock(struct sim_node *node);

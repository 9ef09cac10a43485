/*
 * A running node: its sockets, and the receive, simulation and timer threads. The thread that
 * starts it is the fourth, the render thread, and alone calls these functions unless one says
 * otherwise.
 */
#pragma once

#include "base/statistics/measures.h"
#include "engine/node_config.h"

struct node;

/* Copies `config`. NULL on failure. */
struct node *node_start(const struct node_config *config, struct error *error);

/* Call at least a few times a second, while holding no view. Snapshots go stale without it. */
void node_maintain(struct node *node);

/* Never lost: if the ring is full, this waits. */
void node_input(struct node *node, struct input input);
bool node_next_event(struct node *node, struct event *event);

/* Any thread. A view stays whole and unchanged until it is released. */
const struct snapshot *node_view(struct node *node);
void node_release_view(struct node *node);

/*
 * Shows `visitor` every view that the node has, and returns when that is done. Independent players
 * have one each, which the simulation thread shows; once they have left, the last snapshot stands
 * for them all.
 */
void node_visit_views(struct node *node, void (*visitor)(void *, const struct snapshot *),
                      void *context);

/* Any thread. */
enum phase node_phase(const struct node *node);
void node_add_counts(const struct node *node, struct counts *into);

/* Whether all that had reached its socket by the time of the call is in the meter. */
bool node_has_read_all(const struct node *node);

/* The caller may move it to another interface, and then says so. */
struct udp_socket *node_socket(struct node *node);
void node_socket_has_moved(struct node *node);

/* A server goes by that interface's address from now on, and listens there if it did not. */
bool node_move_server(struct node *node, const struct interface *interface, struct error *error);

/* Times are zero for never. */
struct node_hearing {
    uint64_t player_ns;   /* a player of another node, here or elsewhere */
    uint64_t machine_ns;  /* anything from another machine */
    bool hears_strangers; /* packets come, though not of our game */
};

struct node_hearing node_hearing(struct node *node);
uint64_t node_cpu_ns(const struct node *node); /* of its three workers */
bool node_has_lost_relay(const struct node *node);

/* Stops the threads, and adds what other senders got wrong. Only node_stop may follow. */
void node_halt(struct node *node, struct rejection_log *into);

/*
 * Stops the threads without a goodbye, adds what they measured to `into` if given, and frees all.
 */
void node_stop(struct node *node, struct measures *into);

/* Whether it has lacked memory or descriptors, so that its game is no longer the one asked for. */
bool node_has_run_short(const struct node *node, struct error *error);

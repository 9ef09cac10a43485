/*
 * The nodes that one process runs, driven together by its render thread. The first is on display.
 */
#pragma once

#include "engine/node.h"

enum {
    NODE_GROUP_MAX = 256
};

struct node_group {
    struct node *nodes[NODE_GROUP_MAX];
    size_t count;
    size_t
        added; /* the last so many come and go, and have no say in the phase. Its owner sets this */
    struct node *server; /* their own, or NULL. It is not among `nodes` */
    bool server_is_gone; /* why a node failed, if so; it outlasts node_group_stop */
    uint64_t digest;     /* of all views, when they were last seen to change */
    uint64_t changed_ns;
    uint64_t settling_since_ns;
    uint32_t most_players; /* in any view while joining, and since when */
    uint64_t grew_ns;

    bool uses_spare_ports;  /* for TCP, in place of the system's choice. Its owner sets this */
    bool lacked_spare_port; /* so a node listens outside the firewall rule. Its owner clears this */
};

bool node_group_add(struct node_group *node_group, const struct node_config *config,
                    struct error *error);

/* Adds the local players of `config`: as one node, or a node each if the protocol has a server. */
bool node_group_add_players(struct node_group *node_group, const struct node_config *config,
                            struct error *error);

/*
 * Starts the protocol's server at `config->udp.local`, and points `config` at it for its players.
 */
bool node_group_serve(struct node_group *node_group, struct node_config *config,
                      struct error *error);

/* The same, at another port if that one is taken. */
bool node_group_serve_anywhere(struct node_group *node_group, struct node_config *config,
                               struct error *error);

/*
 * Both, where a server is needed and `config` names none. A tap goes to that, or else to the first
 * node.
 */
bool node_group_start(struct node_group *node_group, const struct node_config *config,
                      bool any_port_will_do, struct error *error);
void node_group_maintain(struct node_group *node_group);

/* PHASE_FAILED, with the reason in `error`, if any node has failed; else the earliest phase. */
enum phase node_group_phase(struct node_group *node_group, struct error *error);
struct counts node_group_counts(const struct node_group *node_group);

/* Whether every node has come to the end of its match. */
bool node_group_is_finished(struct node_group *node_group);

/* A load stops by itself: true, with the reason, if joining has made no headway in a minute. */
bool node_group_has_waited_in_vain(struct node_group *node_group, uint64_t now_ns,
                                   struct error *error);

/* Tells the robots to stand still. After that, poll node_group_has_settled. */
void node_group_settle(struct node_group *node_group, uint64_t now_ns);

/*
 * Whether every view has stayed the same for a while, with nothing left to acknowledge; or it has
 * been too long, since other people in the game may never stand still.
 */
bool node_group_has_settled(struct node_group *node_group, uint64_t now_ns);

/* Says goodbye, and waits until that is done. Each node's view stays as it was just before. */
void node_group_leave(struct node_group *node_group);

/* Has the added nodes say goodbye, stops them, and adds what they measured to `into`. */
void node_group_remove_added(struct node_group *node_group, struct measures *into);

/* Stops every node, and adds what those of the players measured to `into` if it is given. */
void node_group_stop(struct node_group *node_group, struct measures *into);

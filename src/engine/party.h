/*
 * The nodes that one process runs, driven together by its render thread. The first is on display.
 */
#pragma once

#include "engine/node.h"

enum {
    PARTY_MAX = 256
};

struct party {
    struct node *nodes[PARTY_MAX];
    size_t count;
    struct node *server; /* their own, or NULL. It is not among `nodes` */
    uint64_t digest;     /* of all views, when they were last seen to change */
    uint64_t changed_ns;
    uint64_t settling_since_ns;
    uint32_t most_players; /* in any view while joining, and since when */
    uint64_t grew_ns;
};

bool party_add(struct party *party, const struct node_config *config, struct error *error);

/* Adds the local players of `config`: as one node, or a node each if the protocol has a server. */
bool party_add_players(struct party *party, const struct node_config *config, struct error *error);

/*
 * Starts the protocol's server at `config->udp.local`, and points `config` at it for its players.
 */
bool party_serve(struct party *party, struct node_config *config, struct error *error);

/*
 * Both, where a server is needed and `config` names none. A tap goes to that, or else to the first
 * node.
 */
bool party_start(struct party *party, const struct node_config *config, bool any_port_will_do,
                 struct error *error);
void party_maintain(struct party *party);

/*
 * For a caller that may not have maintained it lately: waits until the first node's view is fresh.
 */
void party_refresh(struct party *party);

/* PHASE_FAILED, with the reason in `error`, if any node has failed; else the earliest phase. */
enum phase party_phase(struct party *party, struct error *error);
struct counts party_counts(const struct party *party);

/* Whether every node has come to the end of its match. */
bool party_is_finished(struct party *party);

/* A load stops by itself: true, with the reason, if joining has made no headway in a minute. */
bool party_has_waited_in_vain(struct party *party, uint64_t now_ns, struct error *error);

/* Tells the robots to stand still. After that, poll party_has_settled. */
void party_settle(struct party *party, uint64_t now_ns);

/*
 * Whether every view has stayed the same for a while, with nothing left to acknowledge; or it has
 * been too long, since other people in the game may never stand still.
 */
bool party_has_settled(struct party *party, uint64_t now_ns);

/* Says goodbye, and waits until that is done. Each node's view stays as it was just before. */
void party_leave(struct party *party);

/* Stops every node, and adds what those of the players measured to `into` if it is given. */
void party_stop(struct party *party, struct measures *into);

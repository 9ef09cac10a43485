/* The nodes that one process runs, driven together by its render thread. The first is on display.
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
};

bool party_add(struct party *party, const struct node_config *config, struct error *error);

/* Adds the local players of `config`: as one node, or a node each if the protocol has a server. */
bool party_add_players(struct party *party, const struct node_config *config, struct error *error);

/* Starts the protocol's server at `config->udp.local`, and points `config` at it for its players.
 */
bool party_serve(struct party *party, struct node_config *config, struct error *error);
void party_maintain(struct party *party);

/* PHASE_FAILED, with the reason in `error`, if any node has failed; else the earliest phase. */
enum phase party_phase(struct party *party, struct error *error);
struct counts party_counts(const struct party *party);

/* Whether every node has come to the end of its match. */
bool party_is_finished(struct party *party);

/* Tells the robots to stand still. After that, poll party_quiet_ns. */
void party_settle(struct party *party, uint64_t now_ns);

/* How long every view has stayed the same, with nothing left to acknowledge. */
uint64_t party_quiet_ns(struct party *party, uint64_t now_ns);

/* Says goodbye, and waits until that is done. Each node's view stays as it was just before. */
void party_leave(struct party *party);

/* Stops every node, and adds what those of the players measured to `into` if it is given. */
void party_stop(struct party *party, struct measures *into);

/* Ricart and Agrawala's distributed mutex, so that one join handler acts at a time. */
#pragma once

#include "protocol/lockstep/rounds.h"

/* The requests between this node and one peer. */
struct mutex_peer {
    uint64_t id;
    uint32_t its_request; /* not yet answered */
    uint32_t asked;       /* the last request of ours that it was sent */
    uint32_t granted;     /* and that it has answered */
};

/* The owner sets `rounds`, whose members share the mutex, and zeroes the rest. */
struct mutex {
    const struct rounds *rounds;
    uint32_t clock;
    uint32_t request; /* zero unless it is wanted or held */
    bool held;
    uint32_t round; /* a holder must have run this, to know all that earlier holders did */
    struct mutex_peer peers[PEER_SLOTS];
};

/* Notes a lock request or reply. Nothing is sent until mutex_advance. */
enum verdict mutex_on_message(struct mutex *mutex, const struct lockstep_peer *peer,
                              const struct lockstep_message *message);

/* Begins to want the mutex. `held` says when it is ours. */
void mutex_request(struct mutex *mutex);

/* Gives up the mutex, or the request for it. */
void mutex_release(struct mutex *mutex);

/* Sends the requests and replies that are due, and takes the mutex once every member grants it. */
void mutex_advance(struct mutex *mutex);

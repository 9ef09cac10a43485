/* A member's side of a SnakeD join: it lets a newcomer in, or confirms another member's. */
#pragma once

#include "game/snake/field.h"
#include "protocol/snaked/directory_listing.h"
#include "protocol/snaked/mutex.h"

enum handler_step {
    HANDLER_IDLE,
    HANDLER_LOCKING,
    HANDLER_ADDING,
    HANDLER_ADMITTING, /* the newcomer goes into our next turn */
    HANDLER_COMMITTED, /* it is in that turn, which has yet to run */
};

/* What one peer has told this node about joins. */
struct join_handler_peer {
    uint64_t id;
    uint64_t hello_ns;   /* when it asked us to be its handler; zero if it has not */
    bool joined;         /* as our newcomer, it hears everyone */
    uint64_t added;      /* the newcomer that it last confirmed to us */
    uint64_t introduces; /* a newcomer that we have yet to confirm to it */
};

/* The owner sets the pointers and zeroes the rest. What they point to outlives the handler. */
struct join_handler {
    const struct rounds *rounds;
    struct mutex *mutex;
    const struct directory_listing *listing;
    enum handler_step step;
    uint64_t since_ns;
    struct card newcomer;
    struct join_handler_peer peers[PEER_SLOTS];
};

/* How long a join may stand still before either side gives it up. */
static inline uint64_t join_timeout_ns(const struct rounds *rounds)
{
    return SILENCE_LIMIT_NS + 4 * SNAKED_SEATS * rounds_interval_ns(rounds);
}

/* Notes a Hello, Joined, Add Player or Player Added. Nothing is sent until the next advance. */
enum verdict join_handler_on_message(struct join_handler *handler, const struct lockstep_peer *peer,
                                     const struct lockstep_message *message, uint64_t now_ns);

/* Takes the next step of a join, and advances the mutex. Only for a node that is in play. */
void join_handler_advance(struct join_handler *handler, uint64_t now_ns);

/* True, once, when everyone is ready for a newcomer. The caller must name it in its next turn. */
bool join_handler_commit(struct join_handler *handler, struct card *newcomer);

/* Call when a round has run. Sends `field`, unchanged, to a newcomer whom we named in it. */
void join_handler_conclude(struct join_handler *handler, struct field *field, uint64_t now_ns);

/*
 * A SnakeD session.
 *
 *   newcomer.c  finding a game and getting into it
 *   handler.c   letting a newcomer in
 *   listing.c   keeping the directory's list true
 *   mutex.c     Ricart and Agrawala's, so that one handler acts at a time
 *   ticks.c     the leader's clock, the leadership queue, and running a round
 *
 * The lockstep's members, in their order, are the leadership queue.
 */
#pragma once

#include "protocol/lockstep/lockstep.h"
#include "protocol/snaked/events.h"

enum join_step {
    JOIN_PAUSING, /* before it tries again */
    JOIN_ASKING,  /* the directory, for games or to add one */
    JOIN_GREETING,
    JOIN_INTRODUCED, /* to its handler */
    JOIN_CONNECTING,
    JOIN_AWAITING_STATE,
    JOIN_LISTENING, /* it has the state, and waits for everyone's next turn to bear that out */
    JOIN_DONE,
};

struct newcomer {
    enum join_step step;
    uint64_t since_ns;
    uint64_t pause_ns;
    uint32_t setbacks;
    bool saw_full_game;
    uint64_t full_game;   /* the last that turned it away */
    uint64_t failed_game; /* of its last setback */
    bool doubts_list;     /* which says that that game has room */
    uint64_t game;        /* that it is after */
    struct roster players;
    uint64_t handler;
};

enum handler_step {
    HANDLER_IDLE,
    HANDLER_LOCKING,
    HANDLER_ADDING,
    HANDLER_ADMITTING, /* the newcomer goes into our next turn */
    HANDLER_COMMITTED, /* it is in that turn, which has yet to run */
};

struct handler {
    enum handler_step step;
    uint64_t since_ns;
    struct card newcomer;
};

struct listing {
    bool is_registered;  /* on the present connection to the directory */
    bool is_registering; /* again, so the list that comes in answer is not wanted */
    uint64_t retry_ns;
};

struct mutex {
    uint32_t clock;
    uint32_t request; /* zero unless it is wanted or held */
    bool held;
    uint32_t round; /* a holder must have run this, to know all that earlier holders did */
};

/* What stands between this node and one peer. */
struct dealings {
    uint64_t id;
    uint64_t hello_ns;    /* when it asked us to be its handler; zero if it has not */
    bool joined;          /* as our newcomer, it hears everyone */
    uint64_t added;       /* the newcomer that it last confirmed to us */
    uint64_t introduces;  /* a newcomer that we have yet to confirm to it */
    uint32_t its_request; /* not yet answered */
    uint32_t asked;       /* the last request of ours that it was sent */
    uint32_t granted;     /* and that it has answered */
};

struct snaked {
    struct lockstep lockstep;
    struct newcomer newcomer;
    struct handler handler;
    struct listing listing;
    struct mutex mutex;
    struct dealings dealings[PEER_SLOTS];

    struct field field;
    uint64_t due_ns;      /* of the next tick */
    uint64_t complete_ns; /* since when the turns for the coming round have all been in; or NEVER */
    struct snaked_events queued;
};

static inline struct dealings *dealings_with(struct snaked *snaked, const struct peer *peer)
{
    struct dealings *dealings = &snaked->dealings[peer_slot(&snaked->lockstep, peer)];
    if (dealings->id != peer->card.id) {
        *dealings = (struct dealings){.id = peer->card.id};
    }
    return dealings;
}

/* How long a join may stand still before either side gives it up. */
static inline uint64_t join_patience_ns(const struct snaked *snaked)
{
    return SILENCE_LIMIT_NS + 4 * SNAKED_SEATS * lockstep_round_ns(&snaked->lockstep);
}

/* newcomer.c */

/* Leaves whatever game it is in or after, and looks for one after `pause_ns`. */
void newcomer_restart(struct snaked *snaked, uint64_t pause_ns, uint64_t now_ns);
enum verdict newcomer_on_message(struct snaked *snaked, const struct peer *peer,
                                 const struct lockstep_message *message, uint64_t now_ns);
void newcomer_advance(struct snaked *snaked, uint64_t now_ns);
void newcomer_describe(const struct lockstep *lockstep, struct error *status);

/* listing.c */
void listing_add(const struct snaked *snaked, uint64_t player);
void listing_remove(const struct snaked *snaked, uint64_t player);
void listing_ask_for_games(struct snaked *snaked, uint64_t now_ns);

/* Sees every message from the directory. False for one that is the newcomer's. */
bool listing_takes_message(struct snaked *snaked, const struct lockstep_message *message,
                           uint64_t now_ns);
void listing_advance(struct snaked *snaked, uint64_t now_ns);

/* handler.c */
enum verdict handler_on_message(struct snaked *snaked, const struct peer *peer,
                                const struct lockstep_message *message, uint64_t now_ns);
void handler_advance(struct snaked *snaked, uint64_t now_ns);

/* Call when a round has run. */
void handler_conclude(struct snaked *snaked, uint64_t now_ns);

/* mutex.c */
enum verdict mutex_on_message(struct snaked *snaked, const struct peer *peer,
                              const struct lockstep_message *message);
void mutex_request(struct snaked *snaked);
void mutex_release(struct snaked *snaked);
void mutex_advance(struct snaked *snaked);

/* ticks.c */
void ticks_queue_key(struct snaked *snaked, unsigned direction);
void ticks_send_turn(struct snaked *snaked, bool is_tick, uint64_t now_ns);
void ticks_advance(struct snaked *snaked, uint64_t now_ns);

/* A newcomer's side of a SnakeD join: finding a game and getting into it, or founding one. */
#pragma once

#include "base/text/note.h"
#include "game/snake/field.h"
#include "protocol/lockstep/lockstep.h"
#include "protocol/snaked/directory_listing.h"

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

/* What the caller must act on. */
enum join_outcome {
    OUTCOME_NONE,
    OUTCOME_RESTARTED, /* it has left the game under way, so all that is known of that is void */
    OUTCOME_FOUNDED,   /* the rounds of a new game have begun, and our first turn is due */
    OUTCOME_ADMITTED,  /* the same for a running game */
};

/* The owner sets the pointers, and calls newcomer_restart. What they point to outlives this. */
struct newcomer {
    struct lockstep *lockstep;
    const struct directory_listing *listing;
    struct field *field; /* receives the state of the game that it enters */

    enum join_step step;
    uint64_t since_ns;
    uint64_t pause_ns;
    uint32_t setbacks;
    bool saw_full_game;
    uint64_t full_game;   /* the last that turned it away */
    uint64_t failed_game; /* of its last setback */
    bool doubts_list;     /* which says that that game has room */
    uint64_t game;        /* that it is after */
    struct lockstep_roster players;
    uint64_t handler;
    endpoint unanswered; /* where a player has long failed to take its call; or zero */
    bool has_no_route;   /* to there */
};

/* Leaves whatever game it is in or after, and looks for one. That is an OUTCOME_RESTARTED. */
void newcomer_restart(struct newcomer *newcomer, uint64_t now_ns);

/* Takes an answer from its handler or, if `peer` is NULL, the directory. Sets `outcome` if it has
 * one. */
enum verdict newcomer_on_message(struct newcomer *newcomer, const struct lockstep_peer *peer,
                                 const struct lockstep_message *message, enum join_outcome *outcome,
                                 uint64_t now_ns);

/* Takes the next step, or starts again after a setback. Losing the directory fails the session. */
enum join_outcome newcomer_advance(struct newcomer *newcomer, uint64_t now_ns);

/* Says what it waits for. */
void newcomer_describe(const struct newcomer *newcomer, struct note *status);

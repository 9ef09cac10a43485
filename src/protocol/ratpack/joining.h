/*
 * Joining a game, or founding one: the joiner's side of JoinGameRequest and JoinGameResponse. A
 * node's players join one after another, each by the full procedure.
 */
#pragma once

#include "base/error.h"
#include "protocol/ratpack/local_players.h"

/* The one local player that is joining. */
struct attempt {
    uint32_t player; /* NO_SLOT when there is none */
    uint32_t tries;  /* zero while it waits to start */
    uint64_t due_ns; /* tells its timer from an earlier one that was already on its way */
    uint32_t setbacks;
    uint32_t ids_tried;
    const char *obstacle; /* why the last round of tries failed, or NULL */
    uint32_t stated_players;
    struct slot_set accepts;
    uint64_t rival_ns;      /* when a joiner with a lower ID was last heard */
    uint64_t full_since_ns; /* when a returning player was first told that the game is full */
    bool hurried;
    bool is_return;
};

struct joining {
    const struct host *host;
    struct ratpack_roster *roster;
    struct ratpack_sender *sender;
    struct ratpack_players *players;

    enum phase phase; /* joining, playing or failed */
    struct attempt attempt;
    uint64_t seated_ns; /* when a player last got in */
    bool turned_away;
    struct error failure;
};

enum join_result {
    JOIN_KEEPS_ID,
    JOIN_NEEDS_NEW_ID, /* the caller must give `attempt.player` one before its next request */
};

/* Starts on the first player that waits for a seat. With none, the phase is playing or failed. */
void ratpack_joining_start_next(struct joining *joining, uint64_t now_ns);

/* Counts an accept, and seats the joiner on the last. On a refusal, tries again or gives up. */
enum join_result ratpack_joining_on_response(struct joining *joining,
                                             const struct ratpack_peer *responder,
                                             const struct ratpack_message *response,
                                             uint64_t now_ns);

/* For TOKEN_JOIN: asks, asks again, starts again or founds a game. */
void ratpack_joining_on_timer(struct joining *joining, uint64_t now_ns);

/* Takes note of someone else's JoinGameRequest: a lower ID founds first, and an equal one clashes.
 */
enum join_result ratpack_joining_note_rival(struct joining *joining,
                                            const struct ratpack_message *request, uint64_t now_ns);

/* A LocationStatus has shown that a game is running. May cut the last wait short. */
void ratpack_joining_note_game(struct joining *joining, uint64_t now_ns);

/* To give way to another game: every player leaves, and joins again with its score. */
void ratpack_joining_start_over(struct joining *joining, uint64_t now_ns);

/* A ForceStopGame this soon after a rejoin was sent before its sender knew of it. */
bool ratpack_joining_has_just_returned(const struct joining *joining, uint64_t now_ns);

/* Drops the accept of a roster slot that has a new ID. */
void ratpack_joining_forget_peer(struct joining *joining, uint32_t slot);

/* Fills in the status line, the countdown and `turned_away`. The snapshot must have its phase. */
void ratpack_joining_describe(const struct joining *joining, struct snapshot *snapshot);

/*
 * A bucket session.
 *
 *   lobby.c    from the join request to START
 *   round.c     the game that every player runs alike
 *   session.c  this player's turns
 */
#pragma once

#include "game/maze/robot.h"
#include "protocol/bucket/move.h"
#include "protocol/lockstep/lockstep.h"

enum {
    ACTIONS_QUEUED = 2 /* more would go on moving a person long after the key was let go */
};

struct contender {
    struct rat
        rat; /* in the arena unless it is down: before its spawn, and from a hit to its death */
    struct tag_tally tags_by;
    struct tag_tally tags_on;
};

struct bucket {
    struct lockstep lockstep;

    struct roster lobby;   /* as the directory last told it */
    struct roster earlier; /* those of them who are ours to call */
    uint64_t called_ns;
    bool admitted;
    bool ready;
    struct maze *maze;
    bool maze_shown;    /* in a snapshot, so it may never change again */
    uint32_t cells_due; /* of the maze, still to come */

    struct arena arena;
    struct random dice; /* the same at every player, and rolled only while a round runs */
    struct contender contenders[PEER_SLOTS];

    uint64_t due_ns;    /* of the next turn */
    uint64_t flight_ns; /* of our projectile, not yet made into ticks */
    struct robot robot;
    enum action queue[ACTIONS_QUEUED];
    uint32_t queued;
};

static inline bool round_is_rat_down(const struct bucket *bucket, uint32_t slot)
{
    return !bucket->arena.rats.items[slot].present;
}

/* lobby.c */
void lobby_ask(struct bucket *bucket, uint64_t now_ns);
enum verdict lobby_on_message(struct lockstep *lockstep, struct peer *peer,
                              const struct lockstep_message *message, uint64_t now_ns);
void lobby_advance(struct bucket *bucket, uint64_t now_ns);
void lobby_describe(const struct lockstep *lockstep, struct error *status);

/* round.c */

/* Runs the coming round, whose turns are all in. Returns the hash of the game. */
uint64_t round_run(struct bucket *bucket);

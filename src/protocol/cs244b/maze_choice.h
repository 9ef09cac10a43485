/*
 * Choosing the maze. The protocol assumes that everyone has the same one; our Nicknames name it. A
 * node that is still joining takes the running game's maze, or stops and says what to pass. Once it
 * is playing, nothing from the network changes its maze: peers in another one are left out of the
 * arena.
 */
#pragma once

#include "protocol/cs244b/roster.h"
#include "protocol/session_config.h"

enum {
    ADOPTIONS_MAX = 4
};

struct maze_choice {
    /* Set by the owner; the rest starts as zeros. */
    const struct session_config *config;
    const struct dialect *dialect;
    const struct host *host;
    struct roster *roster;

    struct maze *adopted[ADOPTIONS_MAX]; /* kept, because old snapshots may still show them */
    uint32_t adoptions;
    bool maze_confirmed; /* another node has named the maze that we have */
    struct maze_id hint; /* the latest that a listing or the side channel has named */
    uint32_t hints_tried;
    uint32_t misfits; /* States from outside our maze, heard while joining */
    bool told_of_other_maze;
    bool told_of_walls;
    struct maze_id proven_maze; /* the last foreign one that we could rebuild */
    uint64_t proofs_paid_ns;    /* rebuilding is rationed: when the work so far is paid off */
};

enum maze_outcome {
    MAZE_KEPT,
    MAZE_ADOPTED, /* the roster's arena has the peer's maze now */
    MAZE_REFUSED, /* this node cannot join the game */
};

/* Frees the mazes that it adopted. */
void maze_choice_release(struct maze_choice *choice);

/* `theirs` is what a Nickname's tail says, which may be garbage. MAZE_REFUSED sets `error`. */
enum maze_outcome maze_choice_consider(struct maze_choice *choice, struct peer *peer,
                                       struct maze_id theirs, bool in_discovery, uint64_t now_ns,
                                       struct error *error);

/*
 * Takes the maze that a listing or the side channel names, until a Nickname says otherwise. It
 * refuses nothing. True if the roster's arena has that maze now, and had another.
 */
bool maze_choice_take_hint(struct maze_choice *choice, struct maze_id theirs);

/* Whether there is no need to wait for a Nickname that names the maze. */
bool maze_choice_is_settled(const struct maze_choice *choice);

/* A State has placed a rat outside our maze. True if discovery should wait for a Nickname. */
bool maze_choice_note_misfit(struct maze_choice *choice, bool in_discovery);

/* The referee finds that the peer's maze differs. Tells the user once, if the peer names none. */
void maze_choice_note_wall_mismatch(struct maze_choice *choice, const struct peer *peer);

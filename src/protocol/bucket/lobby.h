/* The lobby of a bucket game: a player's way from its join request to START. */
#pragma once

#include "base/text/note.h"
#include "protocol/lockstep/lockstep.h"

/* Starts zeroed. Each function may send on `lockstep`, or fail it. */
struct lobby {
    struct lockstep_roster players; /* as the directory last told it */
    struct lockstep_roster earlier; /* those of them who are ours to call */
    uint64_t called_ns;
    bool admitted;
    bool ready;
    struct maze *maze;  /* the lobby's own, until lobby_destroy */
    bool maze_shown;    /* in a snapshot, so it may never change again */
    uint32_t cells_due; /* of the maze, still to come */
};

void lobby_destroy(struct lobby *lobby);

/* Sends the join request. */
void lobby_ask(struct lockstep *lockstep, uint64_t now_ns);

/* Takes a message from the directory. Once a START is applied, the rounds have begun. */
enum verdict lobby_on_message(struct lobby *lobby, struct lockstep *lockstep,
                              const struct lockstep_message *message, uint64_t now_ns);

/* Says READY once it has the maze and a link to every earlier player, or gives up in time. */
void lobby_advance(struct lobby *lobby, struct lockstep *lockstep, uint64_t now_ns);

/* Says what the player waits for, and with whom. */
void lobby_describe(const struct lobby *lobby, const struct lockstep *lockstep,
                    struct note *status);

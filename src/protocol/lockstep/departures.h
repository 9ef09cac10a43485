/* Failure detection, and agreement on the last round of a player who is lost. */
#pragma once

#include "base/text/note.h"
#include "protocol/lockstep/rounds.h"

/* The owner sets the pointers and zeroes the rest. What they point to outlives this. */
struct departures {
    struct mesh *mesh;
    struct rounds *rounds;
    uint64_t outnumbered_ns; /* when those whom we hear were last too few to drop anyone */
};

/* Suspects the player that a Drop names, and stores the turns that it relays. */
enum verdict departures_on_drop(struct departures *departures, struct lockstep_peer *from,
                                const struct lockstep_message *drop, uint64_t now_ns);

/* Shares what is new, and settles whatever all now agree on. */
void departures_advance(struct departures *departures);

/*
 * Suspects the members who have fallen silent. False once this node has waited too long on a side
 * that is too small.
 */
bool departures_watch(struct departures *departures, uint64_t now_ns);

/* Whether a Dismiss from this peer ends our game: not if the majority is with us against it. */
bool departures_heeds_dismissal(const struct departures *departures,
                                const struct lockstep_peer *from);

/* Names those for whom the game has paused; empty if it has not. */
void departures_describe(const struct departures *departures, uint64_t now_ns, struct note *text);

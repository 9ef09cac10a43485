/*
 * SnakeD's game loop: the leader's clock, the leadership queue, and running a round. The mesh's
 * members, in their order, are the leadership queue.
 */
#pragma once

#include "protocol/lockstep/departures.h"
#include "protocol/snaked/events.h"
#include "protocol/snaked/join_handler.h"
#include "protocol/snaked/steering.h"

/* The owner sets the pointers and zeroes the rest. What they point to outlives this. */
struct ticks {
    struct rounds *rounds;
    struct departures *departures;
    struct join_handler *handler;
    const struct directory_listing *listing;
    struct field *field;
    uint64_t due_ns;      /* of the next tick */
    uint64_t complete_ns; /* since when the turns for the coming round have all been in; or NEVER */
    bool is_held;         /* between timed matches, when our snake rests */
    struct snaked_events queued;       /* a robot's keys */
    struct steering steering;          /* a person's */
    uint8_t starting_keys[SNAKES_MAX]; /* that started a snake in the last round; or DIRECTIONS */
};

/* Sends this node's first turn in a game. A founder's is a tick. */
void ticks_start(struct ticks *ticks, bool is_founder, uint64_t now_ns);

/* Keeps the person's key for a coming turn, unless it repeats the last one or there is no room. */
void ticks_press_key(struct ticks *ticks, unsigned direction);

/*
 * On a tick, ours or another's, runs the coming round and sends the next turn. It runs none in
 * which a member's hash differs from ours; the caller checks for that afterwards.
 */
void ticks_advance(struct ticks *ticks, uint64_t now_ns);

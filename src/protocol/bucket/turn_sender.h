/* Chooses this player's move for each bucket round, and sends it when it is due. */
#pragma once

#include "protocol/bucket/game_state.h"

enum {
    ACTIONS_QUEUED = 2 /* more would go on moving a person long after the key was let go */
};

/* Starts zeroed. The owner sets `robot`, and `due_ns` when the game starts. */
struct turn_sender {
    uint64_t due_ns;    /* of the next turn */
    uint64_t flight_ns; /* of our projectile, not yet made into ticks */
    struct robot robot;
    enum action queue[ACTIONS_QUEUED];
    uint32_t queued;
};

/* Keeps an action for a coming turn. It is dropped if the queue is full, or no rat can do it. */
void turn_sender_queue(struct turn_sender *sender, const struct rounds *rounds, enum action action);

/* Call while our turn for the coming round is unsent. Lets the robot choose, and sends in time. */
void turn_sender_advance(struct turn_sender *sender, struct rounds *rounds,
                         const struct game_state *state, uint64_t now_ns);

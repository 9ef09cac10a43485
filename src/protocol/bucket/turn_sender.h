/* Chooses this player's move for each bucket round, and sends it when it is due. */
#pragma once

#include "game/maze/step_pacer.h"
#include "protocol/bucket/game_state.h"

enum {
    ACTIONS_QUEUED = 2 /* a robot may choose twice in a round */
};

/* Starts zeroed. The owner sets `robot`, and `due_ns` when the game starts. */
struct turn_sender {
    struct step_pacer pacer;
    uint64_t due_ns;    /* of the next turn */
    uint64_t flight_ns; /* of our projectile, not yet made into ticks */
    struct robot robot;
    enum action queue[ACTIONS_QUEUED];
    uint32_t queued;
};

/* The person's action goes out with the first turn that its order and pace allow. */
void turn_sender_take_input(struct turn_sender *sender, const struct rounds *rounds,
                            const struct input *input, uint64_t now_ns);

/* Call while our turn for the coming round is unsent. Lets the robot choose, and sends in time. */
void turn_sender_advance(struct turn_sender *sender, struct rounds *rounds,
                         const struct game_state *state, uint64_t now_ns);

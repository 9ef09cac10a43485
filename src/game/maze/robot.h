/*
 * How a robot plays. It sees what a player could by turning round: the four corridors that meet in
 * its cell. A decision reads a few dozen cells and searches no path, so ten thousand are cheap.
 */
#pragma once

#include "game/behaviour.h"
#include "game/maze/robot_callback.h"

struct robot {
    enum behaviour behaviour;
    const struct robot_callback *robot_callback; /* which is asked first; may be NULL */
    uint32_t number;                             /* that the callback knows it by */
    bool chasing;
    struct pose quarry; /* where it last saw a rat, and which way that rat faced */
    bool turned;        /* it has just chosen a corridor, and should now walk down it */
    bool aimed;         /* it has had its moment to react to the rat in front */
};

enum action robot_decide(struct robot *robot, const struct rat *rat, const struct arena *arena,
                         struct random *random);

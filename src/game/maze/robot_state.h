/* What a maze robot remembers from one turn to the next. */
#pragma once

#include "game/behaviour.h"
#include "game/maze/rat.h"
#include "mazewar/robot.h"

/* A robot whose actions come from a user's function. */
struct robot_callback {
    mazewar_brain *think; /* NULL for none */
    void *context;
};

struct robot {
    enum behaviour behaviour;
    uint32_t number;                             /* that the callback knows it by */
    const struct robot_callback *robot_callback; /* which is asked first; may be NULL */
    struct pose quarry; /* where it last saw a rat, and which way that rat faced */
    bool chasing;
    bool turned; /* it has just chosen a corridor, and should now walk down it */
    bool aimed;  /* it has had its moment to react to the rat in front */

    /* For a robot with a skill. Times are in turns. */
    uint8_t skill;
    uint8_t reaction_time;
    uint8_t alert_for;
    uint8_t waits_for;
    bool must_step; /* forward, to finish a dodge or to come out after a peek */
    bool has_peeked;
    struct pose nearest; /* rat within earshot, at the last turn */
};

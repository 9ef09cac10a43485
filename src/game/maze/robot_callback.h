/* A robot whose actions come from a user's function. */
#pragma once

#include "game/maze/rat.h"
#include "mazewar/robot.h"

struct robot_callback {
    mazewar_brain *think; /* NULL for none */
    void *context;
};

/* False if the callback leaves the choice to the built-in robot. */
bool robot_callback_decide(const struct robot_callback *robot_callback, uint32_t number,
                           const struct rat *rat, const struct arena *arena, enum action *action);

/* A user's own mind for a robot. */
#pragma once

#include "game/maze/rat.h"
#include "mazewar/robot.h"

struct brain {
    mazewar_brain *think; /* NULL for none */
    void *context;
};

/* False if the brain leaves the choice to the built-in robot. */
bool brain_decide(const struct brain *brain, uint32_t number, const struct rat *rat,
                  const struct arena *arena, enum action *action);

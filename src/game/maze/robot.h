/*
 * How a robot plays. Without a skill it sees the four corridors that meet in its cell, even the one
 * behind it. A decision reads a few dozen cells and searches no path, so ten thousand are cheap.
 */
#pragma once

#include "game/maze/robot_state.h"

enum action robot_decide(struct robot *robot, const struct rat *rat, const struct arena *arena,
                         struct random *random);

/*
 * How a robot plays. Without a skill it sees the four corridors that meet in its cell, even the one
 * behind it. A decision reads a few dozen cells and searches no path, so ten thousand are cheap.
 */
#pragma once

#include "game/maze/robot_state.h"

enum action robot_decide(struct robot *robot, const struct rat *rat, const struct arena *arena,
                         struct random *random);

/*
 * Between matches a robot looks for nobody, and forgets what it saw. It still acts at its usual
 * pace: it wanders if it `may_walk`, and otherwise turns on the spot.
 */
enum action robot_pass_time(struct robot *robot, const struct rat *rat, const struct arena *arena,
                            struct random *random, bool may_walk);

/*
 * Plays a robot's turn, honest or not. Returns the action for the caller to take; `*cheated` says
 * that the rat has already changed outside the rules, which the caller then announces.
 */
enum action robot_take_turn(struct robot *robot, struct rat *rat, const struct arena *arena,
                            struct random *random, bool *cheated);

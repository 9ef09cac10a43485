/* Robots that break the rules, so that the referee has something to catch. */
#pragma once

#include "game/maze/robot.h"

/*
 * Plays a robot's turn, honest or not. Returns the action for the caller to take; `*cheated` says
 * that the rat has already changed outside the rules, which the caller then announces.
 */
enum action robot_take_turn(struct robot *robot, struct rat *rat, const struct arena *arena,
                            struct random *random, bool *cheated);

/* The choices in Snake that take judgement or dice: a robot's, and a leader's. */
#pragma once

#include "base/random.h"
#include "game/behaviour.h"
#include "game/snake/field.h"

/* The key that the robot in `seat` presses for the next step, or DIRECTIONS for none. */
unsigned snake_robot_decide(const struct field *field, int seat, enum behaviour behaviour,
                            enum skill skill, struct random *random);

/*
 * An empty cell with as long a clear run ahead as can be found, facing `heading` unless that is
 * DIRECTIONS. False if none was found.
 */
bool snake_choose_start(const struct board *board, unsigned heading, struct random *random,
                        struct pose *start);

/* False if the field has food enough, or it is not yet time for more. */
bool snake_choose_food(const struct field *field, struct random *random, struct spot *food);

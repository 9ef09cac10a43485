/* A robot that knows only what a person would: what is in front of it, and what it hears. */
#pragma once

#include "game/maze/robot_moves.h"

/* The turns that such a robot loses before it acts on something new. */
uint8_t skilled_robot_reaction_time(enum skill skill, uint64_t action_interval_ns);

enum action skilled_robot_hunt(struct situation *now);

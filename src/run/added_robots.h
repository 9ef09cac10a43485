/* Robots that a person adds to a running game, and takes out again. */
#pragma once

#include "run/run.h"

/*
 * Starts and stops robots until there are as many as wanted. If they cannot play, it says why. No
 * view may be held.
 */
void added_robots_poll(struct run *run);

/* All the robots that the run has or wants, those that it began with included; and their skill. */
uint32_t run_robots(const struct run *run);
enum skill run_robot_skill(const struct run *run);

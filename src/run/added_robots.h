/* Robots that a person adds to a running game, and takes out again. They have nodes of their own.
 */
#pragma once

#include "engine/node_config.h"

struct run;

struct added_robots {
    uint32_t wanted;
    enum skill skill;
    uint32_t running;
    enum skill running_skill;
    uint32_t numbered_after; /* so that names differ from those of other people's robots */
    endpoint joined_at;      /* the interface's address and the game's port, when they started */
    struct maze *maze;       /* their own copy */
};

/* Starts and stops robots until there are as many as wanted. If they cannot play, it says why. */
void added_robots_poll(struct run *run);
void added_robots_release(struct added_robots *robots);

/* All the robots that the run has or wants, those that it began with included; and their skill. */
uint32_t run_robots(const struct run *run);
enum skill run_robot_skill(const struct run *run);

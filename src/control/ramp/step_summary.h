/*
 * Makes one step of all the members' verdicts, and a capacity of the steps. Nothing here depends on
 * which host does it, or on the order in which it met the others.
 */
#pragma once

#include "control/side_channel/channel.h"

/* Once every member has judged the step. */
struct ramp_step step_summarize(struct side_channel *channel);

/* The datagrams a second of one robot in ordinary play, over all the members that tell theirs. */
double step_usual_per_robot(const struct side_channel *channel);

/* All but how the ramp ended. */
struct capacity capacity_of_steps(const struct ramp_step *steps, uint32_t count,
                                  double usual_per_robot);

/*
 * Keeps swarms on several hosts in step, from the stages that their speakers report. These only
 * answer questions: whoever waits for an answer sets a limit to the wait.
 */
#pragma once

#include "base/text/note.h"
#include "control/side_channel/channel.h"

/* Whether it is a swarm that waits for as many hosts as we do, and is among any that we name. */
bool barrier_is_expected(const struct side_channel *channel, const struct speaker *speaker);

/*
 * Makes members of those, and of no others. Returns how many there are, with us. One that is not
 * believed may be deaf, or may be a recording, so it is taken only when the wait is over.
 */
uint32_t barrier_gather(struct side_channel *channel, bool takes_unbelieved, uint64_t now_ns);

/* Says who is here, and who was started with other options. */
void barrier_describe(const struct side_channel *channel, uint64_t now_ns, struct note *text);

/* The robots of all members, and of those that come before us in an order that all agree on. */
void barrier_count_robots(const struct side_channel *channel, uint64_t *all, uint64_t *before);

/* Also makes members of any swarms whose play is ending about now. */
void barrier_add_those_ending(struct side_channel *channel, uint64_t now_ns);

/* A member that has not reached the stage and is still heard, or NULL. */
const struct speaker *barrier_find_behind(const struct side_channel *channel, enum side_stage stage,
                                          uint64_t now_ns);

/* A member that has reached it, or NULL. */
const struct speaker *barrier_find_ahead(const struct side_channel *channel, enum side_stage stage);

uint32_t barrier_count_members(const struct side_channel *channel);

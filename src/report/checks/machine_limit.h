/* Whether the machine that ran a swarm, and not the network or the protocol, was its limit. */
#pragma once

#include "base/text/note.h"
#include "report/result.h"

/* False if it was not. Otherwise `text` says so in a sentence. */
bool machine_was_the_limit(const struct result *result, struct note *text);

/* The same, where the only evidence is that packets waited too long. */
bool machine_had_a_backlog(const struct result *result, struct note *text);

/* Roughly how many processors a swarm on a group will keep busy. */
double machine_estimate_processors(uint32_t nodes, uint32_t all_robots, double rate,
                                   uint32_t tick_hz);

/* Whether the machine that ran a swarm, and not the network or the protocol, was its limit. */
#pragma once

#include "base/text/note.h"
#include "report/result.h"

/* False if it was not. Otherwise `text` says so in a sentence. */
bool machine_was_the_limit(const struct result *result, struct note *text);

/* The same, where the only evidence is that packets waited too long. */
bool machine_had_a_backlog(const struct result *result, struct note *text);

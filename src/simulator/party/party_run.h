/* One deterministic evening of a party, on virtual time. No game is played: only who goes where. */
#pragma once

#include "simulator/party/evening.h"

/* The outcome has no result. The seed draws `nodes` if that is zero. */
void sim_run_party(const struct scenario *scenario, struct sim_outcome *outcome);

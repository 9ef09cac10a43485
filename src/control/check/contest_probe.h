/* The probe that steps into the client's cell, with the lowest token or the highest. */
#pragma once

#include "control/check/probe.h"

probe_step probe_contest; /* RULE_YIELD and RULE_STAY */

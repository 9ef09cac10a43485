/* CS244B Mazewar, by Ned Bass and Prakash Surya: every rat multicasts its own state. */
#pragma once

#include "protocol/protocol.h"

extern const struct protocol cs244b_protocol;
extern const struct protocol cs244b_legacy_protocol; /* as their own client speaks it */

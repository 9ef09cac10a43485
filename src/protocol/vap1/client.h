/* The VAP-1 client, which plays for one player. */
#pragma once

#include "protocol/protocol.h"

extern const struct protocol vap1_protocol;

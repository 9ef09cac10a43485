/* SnakeD, after Bhupathiraju, Poku, Pandya and Patel. See docs/protocols/lockstep.md. */
#pragma once

#include "protocol/protocol.h"

extern const struct protocol snaked_protocol;

/* The directory: bucket's naming service and SnakeD's game server, on one port. */
#pragma once

#include "protocol/protocol.h"

extern const struct protocol directory_protocol;

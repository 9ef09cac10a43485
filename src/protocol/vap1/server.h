/* The VAP-1 server, which seats a lobby and runs one match at a time. */
#pragma once

#include "protocol/protocol.h"

extern const struct protocol vap1_server_protocol;

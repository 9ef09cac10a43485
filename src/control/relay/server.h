/*
 * The relay, as a protocol. It forwards a group's game and side channel between its members, and
 * between them and its own LAN. It reads no game's packet, so it holds no game state and no key.
 */
#pragma once

#include "protocol/protocol.h"

/* Its session's configuration has `relay` filled in. */
extern const struct protocol relay_protocol;

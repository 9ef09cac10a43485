/* The timeouts and intervals that players and the directory must agree on. */
#pragma once

#include "base/units.h"

#define SILENCE_LIMIT_NS (10 * NS_PER_S) /* then a member is suspected */
#define KEEP_ALIVE_NS NS_PER_S         /* between a waiting player's messages, on top of a round */
#define HEARTBEAT_NS (5 * NS_PER_S)    /* from a player to the directory */
#define ANSWER_LIMIT_NS (5 * NS_PER_S) /* for a first contact with the directory or a peer */
#define REDIAL_NS (250 * NS_PER_MS)

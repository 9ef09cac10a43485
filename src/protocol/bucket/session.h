/* The state of a bucket session: the shared lockstep, and the parts that bucket adds to it. */
#pragma once

#include "protocol/bucket/game_state.h"
#include "protocol/bucket/lobby.h"
#include "protocol/bucket/turn_sender.h"
#include "protocol/lockstep/lockstep.h"

struct bucket {
    struct lockstep lockstep;
    struct lobby lobby;
    struct game_state state;
    struct turn_sender sender;
};

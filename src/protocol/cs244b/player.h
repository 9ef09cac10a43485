/* The record of one local player: the truth about a rat that this node owns. */
#pragma once

#include "game/maze/rat.h"
#include "game/maze/robot.h"
#include "protocol/cs244b/peer.h"

struct player {
    struct rat rat;
    struct robot robot;
    bool active;
    uint64_t guid;
    uint64_t next_sequence;
    struct cell_entry entry;
    struct pose announced; /* in its latest State */
    uint64_t action_due_ns;
    uint64_t projectile_due_ns;
    uint64_t state_due_ns;
    uint64_t nickname_due_ns;
    char name[NAME_SIZE];
};

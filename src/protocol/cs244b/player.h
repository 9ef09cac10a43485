/* The record of one local player: the truth about a rat that this node owns. */
#pragma once

#include "protocol/cs244b/peer.h"
#include "protocol/local_rats.h"

struct player {
    alignas(CACHE_LINE) bool active;
    uint64_t guid;
    uint64_t next_sequence;
    struct cell_entry entry;
    struct pose announced; /* in its latest State */
    uint64_t state_due_ns;
    uint64_t nickname_due_ns;
    struct local_rat own;
};

/* The state of a SnakeD session: the shared lockstep, and the parts that SnakeD adds to it. */
#pragma once

#include "protocol/lockstep/lockstep.h"
#include "protocol/snaked/directory_listing.h"
#include "protocol/snaked/join_handler.h"
#include "protocol/snaked/mutex.h"
#include "protocol/snaked/newcomer.h"
#include "protocol/snaked/ticks.h"

struct snaked {
    struct lockstep lockstep;
    struct directory_listing listing;
    struct newcomer newcomer;

    /* These are for one game, and start afresh whenever the newcomer does. */
    struct field field;
    struct mutex mutex;
    struct join_handler handler;
    struct ticks ticks;
};

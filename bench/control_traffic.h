/* The side channel's share of a game's bytes on the wire. */
#pragma once

#include "bench/bench.h"

enum {
    CONTROL_TRAFFIC_ROBOTS = 500
};

/* Adds the table `control_traffic`. False, with `error` set, on a failure. */
bool control_traffic_measure(struct bench *bench);

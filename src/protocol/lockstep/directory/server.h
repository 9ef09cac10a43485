/* The directory server: bucket's naming service and SnakeD's game server, on one port. */
#pragma once

#include "protocol/lockstep/directory/game_service.h"
#include "protocol/lockstep/directory/naming_service.h"

/* A session of directory_protocol. */
struct directory {
    struct host host;
    enum phase phase;
    uint64_t ticked_ns;
    struct client_table table;
    struct naming_service naming;
    struct game_service games;
};

extern const struct protocol directory_protocol;

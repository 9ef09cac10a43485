/* The VAP-1 constants that the client, the server and the spectator share. */
#pragma once

#include "protocol/vap1/codec.h"

enum {
    VAP1_PORT = 8888,
    VAP1_PLAYERS_MAX = 64,
};

/* Initializes a `struct sequence_layout`: where a datagram has its type and sequence number. */
#define VAP1_SEQUENCES                                                                             \
    {                                                                                              \
        .type_at = 5, .sequence_at = 10, .resent_types = 1 << VAP1_ACQUIRE_EVENT                   \
    }

/*
 * Grid Clash over VAP-1, by Wail, Shaker, George, Youssef Ahmed and Zeyad Ahmed. See docs/vap1.md.
 */
#pragma once

#include "protocol/protocol.h"

enum {
    VAP1_PORT = 8888,
    VAP1_PLAYERS_MAX = 64,
};

extern const struct protocol vap1_protocol;
extern const struct protocol vap1_server_protocol;

#define VAP1_SEQUENCES                                                                             \
    {                                                                                              \
        .type_at = 5, .sequence_at = 10, .resent_types = 1 << VAP1_ACQUIRE_EVENT                   \
    }

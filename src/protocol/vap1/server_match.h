/* The server's record of a match, which server.c changes and server_sender.c reads. */
#pragma once

#include "base/endpoint.h"
#include "protocol/vap1/constants.h"

enum stage {
    STAGE_LOBBY,
    STAGE_MATCH,
    STAGE_RESULTS,
};

/* A player's ID is its seat plus one. */
struct seat {
    endpoint client; /* zero while free */
    uint64_t heard_ns;
    bool ready;
    bool done; /* it has sent END_GAME, or the match began with the seat empty */
    bool has_acked;
    uint32_t acked;
};

struct server_match {
    uint32_t quorum; /* the seats in use */
    enum stage stage;

    /* Of the match in play or, until the next starts, of the last. */
    uint32_t number;
    struct seat seats[VAP1_PLAYERS_MAX];
    struct grid grid;
    uint32_t changed_in[GRID_CELLS]; /* the first snapshot that shows each claim */
    uint32_t snapshots;              /* sent so far, and so the ID of the next */
};

/* Sending for the server: single messages, snapshots and the leaderboard. */
#pragma once

#include "base/endpoint.h"
#include "protocol/host.h"
#include "protocol/vap1/vap1.h"

/* How long a client has to answer the paper's leaderboard, before it gets the other kind too. */
#define VAP1_PAPER_ONLY_NS NS_PER_S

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
    bool is_named; /* by the side channel, as the match ended: it needs no key to play again */
    bool has_left; /* before the match ended */
    bool done;     /* it has sent END_GAME, or the match began with the seat empty */
    bool has_acked;
    uint32_t acked;
    bool plays_on; /* it still took snapshots when it had long been sent the leaderboard */
};

/* A client of zero finds a free one. NULL if there is none. */
static inline struct seat *vap1_find_seat(struct seat *seats, uint32_t count, endpoint client)
{
    for (struct seat *seat = seats; seat < seats + count; seat++) {
        if (seat->client == client) {
            return seat;
        }
    }
    return NULL;
}

/* The server's record of a match, which server.c changes and the sender reads. */
struct server_match {
    uint32_t quorum; /* the seats in use */
    enum stage stage;

    /* Of the match in play or, until the next starts, of the last. */
    uint32_t number;
    struct seat seats[VAP1_PLAYERS_MAX];
    struct grid grid;
    uint32_t changed_in[GRID_CELLS]; /* the first snapshot that shows each claim */
    uint32_t snapshots;              /* sent so far, and so the ID of the next */
    uint32_t final_snapshot;         /* the first that shows the grid full */
    uint64_t ended_ns;               /* when the grid became full */
};

static inline bool vap1_server_has_final_grid(const struct server_match *match,
                                              const struct seat *seat)
{
    return grid_is_full(&match->grid) && seat->has_acked && seat->acked >= match->final_snapshot;
}

struct server_sender {
    const struct host *host;
    const struct server_match *match;
    uint32_t sequence;

    uint8_t full[VAP1_SEND_MAX]; /* the newest snapshot, encoded once for all who need it */
    size_t full_length;          /* zero until one does */
};

/* Fills in the header, and sends. Sends nothing if the message does not fit in a datagram. */
void vap1_server_send(struct server_sender *sender, endpoint to, struct vap1_message *message,
                      uint64_t now_ns);

/* The match has a new snapshot, so the encoded one must not be sent again. */
void vap1_server_forget_snapshot(struct server_sender *sender);

/* Sends a client what it lacks of the newest snapshot: a delta, or the full grid. */
void vap1_server_send_snapshot(struct server_sender *sender, const struct seat *seat,
                               uint64_t now_ns);

/* Makes a leaderboard of all the match's players, best first. */
void vap1_server_rank(const struct server_match *match, struct vap1_message *leaderboard);

/* Sends a client the newest snapshot if it lacks that, and the leaderboard. */
void vap1_server_send_results(struct server_sender *sender, const struct seat *seat,
                              uint64_t now_ns);

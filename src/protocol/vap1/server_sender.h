/* Sending for the server: single messages, snapshots and the leaderboard. */
#pragma once

#include "base/endpoint.h"
#include "protocol/host.h"
#include "protocol/vap1/vap1.h"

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
};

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

/* Sends a client the final grid if it lacks that, and the leaderboard. */
void vap1_server_send_results(struct server_sender *sender, const struct seat *seat,
                              uint64_t now_ns);

/* Sending for the server: single messages, snapshots and the leaderboard. */
#pragma once

#include "protocol/host.h"
#include "protocol/vap1/server_match.h"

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

/*
 * The server's state.
 *
 *   server.c     what clients ask, and the life of a match
 *   broadcast.c  snapshots and the leaderboard
 */
#pragma once

#include "base/rate_limit.h"
#include "protocol/vap1/codec.h"
#include "protocol/vap1/vap1.h"

#define SNAPSHOT_INTERVAL_NS (50 * NS_PER_MS)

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
    bool done; /* it has sent END_GAME */
    bool has_acked;
    uint32_t acked;
};

enum {
    REFUSALS_KEPT = 32
};

struct refusal {
    endpoint client;
    uint64_t until_ns;
};

struct server {
    struct host host;
    enum phase phase;
    uint32_t quorum;
    uint32_t sequence;
    uint64_t ticked_ns;
    struct rate_limit refusals;
    struct refusal refused[REFUSALS_KEPT]; /* by a full lobby, lately */
    uint32_t refused_count;

    enum stage stage;
    uint64_t stage_since_ns;
    struct seat lobby[VAP1_PLAYERS_MAX];

    /* Of the match in play or, until the next starts, of the last. */
    uint32_t match;
    struct seat seats[VAP1_PLAYERS_MAX];
    struct grid grid;
    uint32_t changed_in[GRID_CELLS]; /* the first snapshot that shows each claim */
    uint32_t snapshots;              /* sent so far, and so the ID of the next */
    uint64_t due_ns;

    uint8_t full[VAP1_SEND_MAX]; /* the newest snapshot, encoded once for all who need it */
    size_t full_length;          /* zero until one does */
};

void broadcast_send(struct server *server, endpoint to, struct vap1_message *message,
                    uint64_t now_ns);

/* Starts the next snapshot. Then each client is sent what it lacks of that. */
void broadcast_take_snapshot(struct server *server);
void broadcast_snapshot_to(struct server *server, const struct seat *seat, uint64_t now_ns);

void broadcast_rank(const struct server *server, struct vap1_message *leaderboard);

/* The final grid if it lacks that, and the leaderboard. */
void broadcast_results_to(struct server *server, const struct seat *seat, uint64_t now_ns);

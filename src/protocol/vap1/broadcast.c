/* A delta holds every change since that client's last ACK, so a lost one needs no resending. */
#include "protocol/vap1/server.h"

#include <string.h>

enum {
    FAR_BEHIND = 40, /* snapshots */
    FULL_BYTES_MIN =
        80,           /* no full snapshot is shorter, so a delta of this size needs no comparing */
    RESULTS_MAX = 24, /* as many as fit in a datagram */
};

static size_t encode(struct server *server, struct vap1_message *message,
                     uint8_t datagram[VAP1_SEND_MAX], uint64_t now_ns)
{
    message->snapshot = server->snapshots > 0 && server->stage != STAGE_LOBBY
                            ? server->snapshots - 1
                            : message->snapshot;
    message->seconds = to_seconds(now_ns);
    return vap1_encode(message, datagram);
}

static void transmit(struct server *server, endpoint to, uint8_t *datagram, size_t length)
{
    if (length > 0) {
        vap1_renumber(datagram, server->sequence++);
        host_send(&server->host, to, datagram, length);
    }
}

void broadcast_send(struct server *server, endpoint to, struct vap1_message *message,
                    uint64_t now_ns)
{
    uint8_t datagram[VAP1_SEND_MAX];
    transmit(server, to, datagram, encode(server, message, datagram, now_ns));
}

void broadcast_take_snapshot(struct server *server)
{
    server->snapshots++;
    server->full_length = 0;
}

static size_t full_length(struct server *server, uint64_t now_ns)
{
    if (server->full_length == 0) {
        struct vap1_message full = {.type = VAP1_SNAPSHOT_FULL, .snapshot = server->snapshots - 1};
        memcpy(full.owners, server->grid.owners, sizeof full.owners);
        server->full_length = encode(server, &full, server->full, now_ns);
    }
    return server->full_length;
}

/* The authors' client waits for a full snapshot, so it gets only those until its first ACK. */
void broadcast_snapshot_to(struct server *server, const struct seat *seat, uint64_t now_ns)
{
    uint8_t datagram[VAP1_SEND_MAX];
    size_t length = 0;
    if (seat->has_acked && server->snapshots - seat->acked <= FAR_BEHIND) {
        struct vap1_message delta = {.type = VAP1_SNAPSHOT_DELTA,
                                     .snapshot = server->snapshots - 1};
        for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
            delta.owners[cell] =
                server->changed_in[cell] > seat->acked ? server->grid.owners[cell] : 0;
        }
        length = encode(server, &delta, datagram, now_ns);
    }
    if (length > 0 && (length <= FULL_BYTES_MIN || length <= full_length(server, now_ns))) {
        transmit(server, seat->client, datagram, length);
    } else {
        transmit(server, seat->client, server->full, full_length(server, now_ns));
    }
}

/* Equal scores stand in the order of their IDs. */
void broadcast_rank(const struct server *server, struct vap1_message *leaderboard)
{
    const uint16_t *scores = server->grid.scores;
    *leaderboard =
        (struct vap1_message){.type = VAP1_LEADERBOARD, .result_count = (uint8_t)server->quorum};
    for (uint32_t player = 1; player <= server->quorum; player++) {
        uint32_t above = 0;
        for (uint32_t other = 1; other <= server->quorum; other++) {
            above += scores[other] > scores[player] ||
                     (scores[other] == scores[player] && other < player);
        }
        leaderboard->results[above] =
            (struct vap1_result){(uint8_t)(above + 1), (uint8_t)player, scores[player]};
    }
}

/* A leaderboard too long for a datagram keeps its top, and ends with the client's own line. */
void broadcast_results_to(struct server *server, const struct seat *seat, uint64_t now_ns)
{
    if (!seat->has_acked || seat->acked + 1 < server->snapshots) {
        broadcast_snapshot_to(server, seat, now_ns);
    }
    struct vap1_message leaderboard;
    broadcast_rank(server, &leaderboard);
    for (uint32_t i = RESULTS_MAX; i < leaderboard.result_count; i++) {
        if (leaderboard.results[i].player == seat - server->seats + 1) {
            leaderboard.results[RESULTS_MAX - 1] = leaderboard.results[i];
        }
    }
    leaderboard.result_count = MIN(leaderboard.result_count, RESULTS_MAX);
    broadcast_send(server, seat->client, &leaderboard, now_ns);
}

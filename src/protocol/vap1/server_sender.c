/*
 * Encodes and sends the server's messages. A delta holds every change since that client's last ACK,
 * so a lost one needs no resending.
 */
#include "protocol/vap1/server_sender.h"

#include <string.h>

enum {
    FAR_BEHIND = 40, /* snapshots */
    FULL_BYTES_MIN =
        80,           /* no full snapshot is shorter, so a delta of this size needs no comparing */
    RESULTS_MAX = 24, /* as many as fit in a datagram */
};

static size_t encode(struct server_sender *sender, struct vap1_message *message,
                     uint8_t datagram[VAP1_SEND_MAX], uint64_t now_ns)
{
    if (sender->match->snapshots > 0 && sender->match->stage != STAGE_LOBBY) {
        message->snapshot = sender->match->snapshots - 1;
    }
    message->seconds = to_seconds(now_ns);
    return vap1_encode(message, datagram);
}

static void transmit(struct server_sender *sender, endpoint to, uint8_t *datagram, size_t length)
{
    if (length > 0) {
        vap1_renumber(datagram, sender->sequence++);
        host_send(sender->host, to, datagram, length);
    }
}

void vap1_server_send(struct server_sender *sender, endpoint to, struct vap1_message *message,
                      uint64_t now_ns)
{
    uint8_t datagram[VAP1_SEND_MAX];
    transmit(sender, to, datagram, encode(sender, message, datagram, now_ns));
}

void vap1_server_forget_snapshot(struct server_sender *sender)
{
    sender->full_length = 0;
}

static size_t full_length(struct server_sender *sender, uint64_t now_ns)
{
    if (sender->full_length == 0) {
        struct vap1_message full = {.type = VAP1_SNAPSHOT_FULL,
                                    .snapshot = sender->match->snapshots - 1};
        memcpy(full.owners, sender->match->grid.owners, sizeof full.owners);
        sender->full_length = encode(sender, &full, sender->full, now_ns);
    }
    return sender->full_length;
}

/* The authors' client waits for a full snapshot, so it gets only those until its first ACK. */
void vap1_server_send_snapshot(struct server_sender *sender, const struct seat *seat,
                               uint64_t now_ns)
{
    uint8_t datagram[VAP1_SEND_MAX];
    size_t length = 0;
    if (seat->has_acked && sender->match->snapshots - seat->acked <= FAR_BEHIND) {
        struct vap1_message delta = {.type = VAP1_SNAPSHOT_DELTA,
                                     .snapshot = sender->match->snapshots - 1};
        for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
            delta.owners[cell] = sender->match->changed_in[cell] > seat->acked
                                     ? sender->match->grid.owners[cell]
                                     : 0;
        }
        length = encode(sender, &delta, datagram, now_ns);
    }
    if (length > 0 && (length <= FULL_BYTES_MIN || length <= full_length(sender, now_ns))) {
        transmit(sender, seat->client, datagram, length);
    } else {
        transmit(sender, seat->client, sender->full, full_length(sender, now_ns));
    }
}

/* Equal scores stand in the order of their IDs. */
void vap1_server_rank(const struct server_match *match, struct vap1_message *leaderboard)
{
    const uint16_t *scores = match->grid.scores;
    *leaderboard = (struct vap1_message){.type = VAP1_LEADERBOARD};
    for (uint32_t player = 1; player <= match->quorum; player++) {
        if (match->seats[player - 1].client == 0) {
            continue;
        }
        uint32_t above = 0;
        for (uint32_t other = 1; other <= match->quorum; other++) {
            above += match->seats[other - 1].client != 0 &&
                     (scores[other] > scores[player] ||
                      (scores[other] == scores[player] && other < player));
        }
        leaderboard->result_count++;
        leaderboard->results[above] =
            (struct vap1_result){(uint8_t)(above + 1), (uint8_t)player, scores[player]};
    }
}

/*
 * Nothing that a client sends shows its numbering. The authors' client passes over the paper's
 * leaderboard, but a client that follows the paper takes theirs for TERMINATE. So theirs comes
 * second, and only once the client has the final grid: releases 0.1 and 0.2 fail without that.
 */
static bool may_need_swapped_number(const struct server_match *match, const struct seat *seat,
                                    uint64_t now_ns)
{
    return now_ns - match->ended_ns >= VAP1_PAPER_ONLY_NS &&
           vap1_server_has_final_grid(match, seat);
}

/* A leaderboard too long for a datagram keeps its top, and ends with the client's own line. */
void vap1_server_send_results(struct server_sender *sender, const struct seat *seat,
                              uint64_t now_ns)
{
    if (!seat->has_acked || seat->acked + 1 < sender->match->snapshots) {
        vap1_server_send_snapshot(sender, seat, now_ns);
    }
    struct vap1_message leaderboard;
    vap1_server_rank(sender->match, &leaderboard);
    for (uint32_t i = RESULTS_MAX; i < leaderboard.result_count; i++) {
        if (leaderboard.results[i].player == seat - sender->match->seats + 1) {
            leaderboard.results[RESULTS_MAX - 1] = leaderboard.results[i];
        }
    }
    leaderboard.result_count = (uint8_t)MIN(leaderboard.result_count, RESULTS_MAX);
    vap1_server_send(sender, seat->client, &leaderboard, now_ns);
    if (may_need_swapped_number(sender->match, seat, now_ns)) {
        leaderboard.is_swapped = true;
        vap1_server_send(sender, seat->client, &leaderboard, now_ns);
    }
}

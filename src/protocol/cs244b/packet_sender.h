/* Numbers and sends the local players' packets, and keeps recent ones to answer Requests. */
#pragma once

#include "base/rate_limit.h"
#include "protocol/cs244b/player.h"
#include "protocol/protocol.h"

struct sent_packet {
    uint64_t answered_ns;
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
};

struct packet_sender {
    const struct dialect *dialect;
    const struct host *host;
    struct sent_packet *history;
    uint32_t history_depth; /* for each player; a power of two */
    struct rate_limit answers;
};

/* Where the player's packet with this sequence number is, or will be, kept. */
static inline struct sent_packet *packet_sender_history(const struct packet_sender *sender,
                                                        const struct player *player,
                                                        uint64_t sequence)
{
    return &sender->history[(size_t)player->own.rat.slot * sender->history_depth +
                            (sequence & (sender->history_depth - 1))];
}

/* Takes memory from `region` for the history of this many local players. */
void packet_sender_init(struct packet_sender *sender, struct region *region,
                        const struct dialect *dialect, const struct host *host, uint32_t players);

/* Fills in the player's GUID and next sequence number, sends, and keeps the bytes for Requests. */
void packet_sender_send(struct packet_sender *sender, struct player *player,
                        struct mazewar_cs244b_packet *packet);

/* The same for the types whose body is a GUID and a sequence number. */
void packet_sender_send_subject(struct packet_sender *sender, struct player *player,
                                enum mazewar_cs244b_type type, uint64_t guid, uint64_t sequence);

/* Answers a Request from history: VERDICT_STALE if it is not there, REFUSED over the rate limit. */
enum verdict packet_sender_repeat(struct packet_sender *sender, struct player *player,
                                  uint64_t sequence, uint64_t now_ns);

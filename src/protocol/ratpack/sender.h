/*
 * Sending: numbers each local player's messages, multicasts them, and limits the rate of replies.
 */
#pragma once

#include "base/rate_limit.h"
#include "protocol/ratpack/roster.h"

struct ratpack_sender {
    const struct host *host;

    uint32_t sequences[RATPACK_PLAYERS_MAX]; /* the last that each local player used */
    struct rate_limit replies;
};

/* A sender whose players have sent nothing yet. `host` must outlive it. */
struct ratpack_sender ratpack_sender_make(const struct host *host);

/* Sends for a local player. Fills in the source and the next sequence number. */
void ratpack_sender_send(struct ratpack_sender *sender, const struct ratpack_peer *from,
                         struct ratpack_message message);

/* Whether one more request may be answered now. If so, it is counted against the limit. */
bool ratpack_sender_may_reply(struct ratpack_sender *sender, uint64_t now_ns);

/* For a local player with a new ID: its next message is number 1. */
void ratpack_sender_restart_sequence(struct ratpack_sender *sender, uint32_t slot);

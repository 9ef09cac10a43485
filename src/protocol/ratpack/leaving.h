/*
 * Leaving a game: the leaver's side of LeaveGameRequest and LeaveGameResponse. Every member is
 * asked, up to three times.
 */
#pragma once

#include "protocol/ratpack/local_players.h"

struct leaving {
    const struct host *host;
    const struct ratpack_roster *roster;
    struct ratpack_sender *sender;
    const struct ratpack_players *players;

    uint32_t tries;
    struct slot_set awaited[RATPACK_PLAYERS_MAX]; /* members that have yet to answer each player */
};

/* Sends, or sends again, for each player that some member has yet to answer. Arms TOKEN_LEAVE. */
void ratpack_leaving_ask(struct leaving *leaving, uint64_t now_ns);

/* The responder owes this player no further answer. */
void ratpack_leaving_on_response(struct leaving *leaving, const struct ratpack_player *player,
                                 const struct ratpack_peer *responder);

/* Whether every member has answered, or the last wait is over. */
bool ratpack_leaving_is_done(const struct leaving *leaving);

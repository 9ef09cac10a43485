/* Decides when the server's next match starts, and counts down to it if a person is to play. */
#pragma once

#include "protocol/vap1/server_lobby.h"

/* Its owner sets the first three. */
struct server_start {
    uint32_t quorum;
    bool is_party; /* a person hosts it: only the first match waits for the quorum */
    const struct name_book *names; /* tells who is a person; may be NULL */

    bool is_asked;      /* to start with those who are in the lobby */
    uint64_t starts_ns; /* when the countdown ends; zero without one */
};

/* Whether the match starts now. `match` is the last one. */
bool server_start_is_due(struct server_start *start, const struct server_lobby *lobby,
                         const struct server_match *match, uint64_t now_ns);

/* How many more players to invite, where `seated` have seats. */
uint32_t server_start_free_seats(const struct server_start *start, const struct server_match *match,
                                 uint32_t seated);

/* Decides when the server's next match starts, and counts down to it if a person is to play. */
#pragma once

#include "protocol/vap1/server_lobby.h"

/* Its owner sets the first two. */
struct server_start {
    uint32_t quorum;

    /* A person hosts it: only the first match waits for the quorum, and the lobby is always open.
     */
    bool is_party;

    bool is_asked;      /* to start with those who are in the lobby */
    uint64_t starts_ns; /* when the countdown ends; zero without one */
    uint64_t tells_ns;  /* when the lobby is next told of that */
};

/* Whether the match starts now, with those who are ready. Sends the countdown until then. */
bool server_start_is_due(struct server_start *start, const struct server_lobby *lobby,
                         struct server_sender *sender, uint64_t now_ns);

/* How many more players to invite, where `seated` have seats. */
uint32_t server_start_free_seats(const struct server_start *start, const struct server_match *match,
                                 uint32_t seated);

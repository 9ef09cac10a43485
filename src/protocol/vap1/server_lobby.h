/* The server's lobby: who has a seat for the next match, who lost one, and who was turned away. */
#pragma once

#include "protocol/vap1/server_sender.h"

enum {
    REFUSALS_KEPT = 32
};

struct refusal {
    endpoint client;
    uint64_t until_ns;
};

/* Its owner sets the first two. */
struct server_lobby {
    const struct host *host;
    uint32_t size;
    struct seat seats[VAP1_PLAYERS_MAX];
    endpoint lapsed[VAP1_PLAYERS_MAX];     /* who last lost each seat by silence */
    endpoint kept_for[VAP1_PLAYERS_MAX];   /* the last match's players, unless they left */
    struct refusal refused[REFUSALS_KEPT]; /* for want of a seat, lately */
    uint32_t refused_count;
};

/* The client's seat, or a new one. NULL if it gets none; `is_told` is whether to tell it so. */
struct seat *server_lobby_admit(struct server_lobby *lobby, endpoint client, bool *is_told,
                                uint64_t now_ns);

/* The authors' client sends READY for ever, and never JOIN again. It gets its seat back if free. */
struct seat *server_lobby_restore(struct server_lobby *lobby, endpoint client);

void server_lobby_leave(struct server_lobby *lobby, struct seat *seat);
void server_lobby_drop_silent(struct server_lobby *lobby, uint64_t now_ns);

/* Moves everyone into a match, and returns how many. Their seats are kept for them. */
uint32_t server_lobby_hand_over(struct server_lobby *lobby, struct seat seats[VAP1_PLAYERS_MAX]);

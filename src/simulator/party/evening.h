/* The state of a simulated evening: its players, its network, and the audit's own books. */
#pragma once

#include "control/party/party.h"
#include "net/delay_line.h"
#include "simulator/run.h"

enum {
    EVENING_PLAYERS_MAX = 16
};

enum presence {
    PRESENCE_EXPECTED, /* a latecomer, who has not come yet */
    PRESENCE_IN_GAME,
    PRESENCE_BETWEEN_GAMES,
    PRESENCE_GONE,
};

struct evening_player {
    struct party party;
    enum presence presence;
    struct party_place place; /* where it is, or is going */
    uint32_t host;            /* the player that serves that game, if it has a server */
    uint64_t changes_ns;      /* when it comes, or arrives in the next game */
    uint64_t served_ns;       /* when it last could reach its server */
    uint64_t paused_until_ns;
    uint64_t cut_until_ns[EVENING_PLAYERS_MAX]; /* from each other player */
    struct fault_state links[EVENING_PLAYERS_MAX];

    /* The audit's books. */
    bool has_met[EVENING_PLAYERS_MAX]; /* it heard that player while both were in one game */
    uint64_t declined_id;
    uint64_t warned_ns; /* since when it has shown a countdown; or zero */
    uint64_t moved_ns;
};

struct evening {
    const struct scenario *scenario;
    struct random random;
    struct delay_line wire;
    uint64_t now_ns;
    uint64_t calm_ns; /* from when there are no more faults and proposals */
    bool is_relayed;
    uint16_t games_started;
    uint32_t player_count;
    struct evening_player players[EVENING_PLAYERS_MAX];
    struct party_account *account;
    struct error *failure;
};

#define EACH_EVENING_PLAYER(each, evening)                                                         \
    for (struct evening_player * (each) = (evening)->players;                                      \
         (each) < (evening)->players + (evening)->player_count; (each)++)

static inline uint32_t evening_index(const struct evening *evening,
                                     const struct evening_player *player)
{
    return (uint32_t)(player - evening->players);
}

static inline bool evening_same_place(struct party_place a, struct party_place b)
{
    return a.protocol == b.protocol && a.game == b.game && a.maze.seed == b.maze.seed;
}

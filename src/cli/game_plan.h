/* Decides the protocol, maze and port of a party's next game. No view may be held. */
#pragma once

#include "cli/game_offers.h"

/* A game to start, or to follow someone to. */
struct game_plan {
    const struct protocol *protocol;
    bool is_separate; /* from the party */
    bool is_running;
    bool keeps_port; /* and the group or relay of the present game */
    bool keeps_maze;
    ip_address group;  /* zero for the protocol's own */
    ip_address server; /* zero to run one, if the protocol needs it */
    uint16_t port;     /* zero if a server may choose */
    struct maze_id maze;
    uint32_t match_minutes;
    bool has_followers;
    uint32_t robots;
    enum skill skill;
};

/* What a plan starts from. */
struct plan_source {
    const struct options *given; /* as the user typed them */
    const struct party_driver *party;
    struct run *run; /* the present game */
};

/* For `menu->new_game`. `offers` has heard the other games on the LAN. */
bool game_plan_make(struct game_plan *plan, struct plan_source source, const struct menu *menu,
                    const struct game_offers *offers, struct error *error);

/* When the party moves: to what we proposed, or after another member. */
struct game_plan game_plan_to_lead(struct plan_source source, struct game_plan proposed);
struct game_plan game_plan_to_follow(struct plan_source source);

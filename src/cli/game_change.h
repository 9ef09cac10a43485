/*
 * Carries out the front screen's "Start" for everyone in the game. Robots and matches are added
 * where they are; another maze or game is proposed to the party, which then moves.
 */
#pragma once

#include "cli/game_offers.h"
#include "cli/next_game.h"

struct game_change {
    const struct options *given; /* as the user typed them */
    struct party_driver party;
    struct game_plan proposed;   /* by us, at a port that is free */
    struct game_opening opening; /* of this game, until it is carried out; the caller sets it */
    uint32_t waiting_told;       /* members without a seat, whom the person knows of */
    uint64_t waiting_since_ns;
    uint64_t leave_ns; /* while the party is pinned */
};

enum change_outcome {
    CHANGE_REFUSED, /* the error says why */
    CHANGE_UNDER_WAY,
    CHANGE_GOES, /* to `next`, now */
};

void game_change_init(struct game_change *change, const struct options *given);

/* No view may be held during any of the rest. */

/* At the start and the end of each game. */
void game_change_begin(struct game_change *change, struct run *run);
void game_change_end(struct game_change *change, struct run *run);

/* Tells the menu about the present game, and who is in it. */
void game_change_describe(const struct game_change *change, struct run *run, struct menu *menu);

/* Starts `menu->new_game`. `offers` has heard the other games on the LAN. */
enum change_outcome game_change_start(struct game_change *change, struct run *run,
                                      const struct menu *menu, const struct game_offers *offers,
                                      struct next_game *next, struct error *error);

/* True once it is time to go to `next`. News goes to the run's observer. */
bool game_change_poll(struct game_change *change, struct run *run, const char *name,
                      struct next_game *next);

/* Whether a run that has failed should stay on the screen, while the party settles where to go. */
bool game_change_rescues(struct game_change *change, const struct run *run);

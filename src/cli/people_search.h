/*
 * Takes a user who has not said where or what to play to where the people are. Robots do not count.
 * A player is taken there once at most: on arriving, or later after a countdown. One who has made a
 * choice or has had company is only told. A watcher is taken there whenever its game has none.
 */
#pragma once

#include "cli/game_offers.h"
#include "cli/next_game.h"

enum {
    PEOPLE_SEARCH_KNOWN_MAX = 64
};

struct people_search {
    const struct options *given;
    bool is_wanted; /* the user has left it to us */
    bool may_move;  /* the player has chosen nothing, met nobody and been taken nowhere */
    struct game_offers offers; /* its own, while no list is on the screen and nobody is with us */
    uint64_t known[PEOPLE_SEARCH_KNOWN_MAX]; /* offers with people that the player was told of */
    uint32_t known_count;                    /* ever; the oldest are overwritten */
    uint64_t due_ns;

    struct game_offer goal; /* where the player is to be taken; its ID is zero if nowhere */
    uint64_t countdown_ns;  /* when the countdown to that begins */
};

enum arrival_choice {
    ARRIVAL_STAY,   /* no people are known to be elsewhere */
    ARRIVAL_WAIT,   /* in the list: they are in one game, and there is no way in yet */
    ARRIVAL_CHOOSE, /* they are in several games, so it is for the player to say */
    ARRIVAL_GO,     /* to `next` */
};

void people_search_init(struct people_search *search, const struct options *given);

/* Call when a game ends, and while a list or a question is on the screen. */
void people_search_close(struct people_search *search);

/* The player stays wherever they now are or go, and from now on is only told. */
void people_search_settle(struct people_search *search);

bool people_search_counts_down(const struct people_search *search);

/* Leaves `text` alone unless it counts down. */
void people_search_prompt(const struct people_search *search, struct note *text);

/* No view may be held during any of the rest. */

/* For a player who has only just started, and has pressed no key. `news` is for the list. */
enum arrival_choice people_search_arrive(struct people_search *search,
                                         const struct game_offers *list, struct run *run,
                                         struct next_game *next, struct note *news);

/* For a player in a game. True if they are to go to `next`. News goes to the run's observer. */
bool people_search_guide(struct people_search *search, struct run *run, struct next_game *next);

/* For a watcher. True if it is to go to `next`. With `keeps_robots`, any player keeps it here. */
bool people_search_follow(struct people_search *search, struct run *run, bool keeps_robots,
                          struct next_game *next);

/*
 * Takes a user who has not said where or what to play to where the people are. Robots do not count.
 * A player is taken there only on arriving, and is told of people who turn up later. A watcher is
 * taken there whenever the game that it shows has none.
 */
#pragma once

#include "cli/game_offers.h"
#include "cli/next_game.h"

enum {
    PEOPLE_SEARCH_KNOWN_MAX = 64
};

struct people_search {
    const struct options *given;
    bool is_wanted;            /* the user has left it to us */
    struct game_offers offers; /* its own, while no list is on the screen and nobody is with us */
    uint64_t known[PEOPLE_SEARCH_KNOWN_MAX]; /* offers with people that the player knows of */
    uint32_t known_count;                    /* ever; the oldest are overwritten */
    uint64_t due_ns;
};

enum arrival {
    ARRIVAL_STAY,   /* no people are known to be elsewhere */
    ARRIVAL_WAIT,   /* in the list: they are in one game, and there is no way in yet */
    ARRIVAL_CHOOSE, /* they are in several games, so it is for the player to say */
    ARRIVAL_GO,     /* to `next` */
};

void people_search_init(struct people_search *search, const struct options *given);

/* Call when a game ends. */
void people_search_close(struct people_search *search);

/* No view may be held during any of the rest. */

/* For a player who has only just started, and has pressed no key. `news` is for the list. */
enum arrival people_search_arrive(struct people_search *search, const struct game_offers *list,
                                  struct run *run, struct next_game *next, struct note *news);

/* The player sees this list, and need not be told of what is in it. */
void people_search_on_list(struct people_search *search, const struct game_offers *list,
                           const struct run *run);

/* For a player in a game. It tells the run's observer. */
void people_search_tell(struct people_search *search, struct run *run);

/* For a watcher. True if it is to go to `next`. With `keeps_robots`, any player keeps it here. */
bool people_search_follow(struct people_search *search, struct run *run, bool keeps_robots,
                          struct next_game *next);

/* The games on the LAN other than the one that we are in, as the front screen offers them. */
#pragma once

#include "discovery/game_finder.h"
#include "run/run.h"
#include "ui/menu/pages.h"

enum offers_reach {
    OFFERS_ALL,       /* it asks, and also listens on the games' own groups */
    OFFERS_ANNOUNCED, /* it only asks, which is cheap enough to go on beside a game */
    OFFERS_OVERHEARD, /* it sends nothing, and so finds only games on a group */
};

/* All zero is closed. */
struct game_offers {
    struct game_finder *finder; /* NULL while closed, or if it could not be made */
    struct session_config scan_session;
    const struct options *given;
    enum offers_reach reach;
    uint64_t link_look_ns; /* when to see next whether the interfaces have changed */
};

/* `given` are the options that the user typed. False, with `news`, if games cannot be listed. */
bool game_offers_open(struct game_offers *offers, const struct options *given,
                      enum offers_reach reach, struct note *news);
void game_offers_close(struct game_offers *offers);

/* Brings the list up to date, on the interfaces of the moment. It goes in `menu`, unless NULL. */
void game_offers_poll(struct game_offers *offers, const struct run *run, struct menu *menu);

/* The first game after `after` (or NULL) that is not the run's own, nor another way into a game. */
const struct found_game *game_offers_next(const struct game_offers *offers, const struct run *run,
                                          const struct found_game *after);

#define EACH_OFFER(each, offers, run)                                                              \
    for (const struct found_game *(each) = game_offers_next(offers, run, NULL); (each) != NULL;    \
         (each) = game_offers_next(offers, run, each))

/* Its ID stays the same while the list changes, and from one list to the next. */
struct game_offer game_offers_describe(const struct game_offers *offers,
                                       const struct found_game *game);

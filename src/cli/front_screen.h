/* The front screen: a menu over the running game, with the games on the LAN that it can go to. */
#pragma once

#include "cli/game_change.h"
#include "cli/people_search.h"
#include "cli/quit_question.h"
#include "cli/screen.h"
#include "run/run.h"

struct front_screen {
    const struct options *given; /* as the user typed them */
    struct menu menu;
    struct game_offers offers; /* while the menu is open */
    struct people_search people;
    struct game_change change;
    struct quit_question quit;
    bool has_begun;
    bool has_played;      /* in some game, with the menu closed */
    bool wants_start;     /* of the menu's new game, once the finder has heard every other */
    struct error trouble; /* with the last game that was picked, for the menu to open with */

    struct next_game *next; /* where to put the game that is picked; set by the caller */
    bool has_next;
};

/* A watcher's has no menu and sends nothing. It only follows the people from game to game. */
static inline bool front_screen_is_watchers(const struct front_screen *front)
{
    return front->given->command == COMMAND_WATCH;
}

void front_screen_init(struct front_screen *front, const struct options *given,
                       struct screen *screen, const char *name);

/* At the start of each game. It opens over the first one's discovery, and after any trouble. */
void front_screen_begin(struct front_screen *front, struct screen *screen, struct run *run);

/* At the end of each game, however it ends, and before the run is finished. */
void front_screen_end(struct front_screen *front, struct screen *screen, struct run *run);

/* Each is false when the run is to end: with `has_next`, for another game. No view may be held. */
bool front_screen_update(struct front_screen *front, struct screen *screen, struct run *run);

/* Whether the key is for the front screen, or for a question that it has put. */
bool front_screen_wants_key(const struct front_screen *front, const struct screen *screen,
                            struct key key);
bool front_screen_take_key(struct front_screen *front, struct screen *screen, struct run *run,
                           struct key key);

/* Turns a choice on the front screen into the options of another `play`. */
#pragma once

#include "cli/game_opening.h"
#include "cli/game_plan.h"
#include "discovery/game_finder.h"
#include "options/command_line.h"
#include "ui/menu/pages.h"

struct next_game {
    struct command_line line;
    struct options options;    /* they point into `line` */
    bool is_new;               /* nobody is playing there, so there is nothing to listen for */
    bool is_known;             /* it has just been heard, so there is little to listen for */
    struct maze_id known_maze; /* as it was listed */
    struct note greeting;      /* why the player finds themselves there; may be empty */
    struct game_opening opening;
    struct interface interface; /* of the game before, if it is to stay on that; or all zero */
    uint64_t start_ns;          /* at the earliest */
};

/* The games that can be started. Returns how many. */
uint32_t next_game_list_kinds(struct game_kind kinds[GAME_KINDS_MAX]);

/* `given` are the options that the user typed. What is not about the game itself is kept. */
bool next_game_join(struct next_game *next, const struct options *given,
                    const struct game_finder *finder, const struct found_game *game,
                    struct error *error);

/* `run` is the present game. */
bool next_game_plan(struct next_game *next, const struct options *given, const struct run *run,
                    const struct game_plan *plan, struct error *error);

/* Adds to a node's configuration what the game's options do not say. */
void next_game_configure(const struct next_game *next, struct node_config *config);

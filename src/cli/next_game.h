/* Turns a choice on the front screen into the options of another `play`. */
#pragma once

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
};

/* The games that can be started. Returns how many. */
uint32_t next_game_list_kinds(struct game_kind kinds[GAME_KINDS_MAX]);

/* `given` are the options that the user typed. What is not about the game itself is kept. */
bool next_game_join(struct next_game *next, const struct options *given,
                    const struct game_finder *finder, const struct found_game *game,
                    struct error *error);

/* On a group, it takes the first port that `is_taken` denies. */
bool next_game_start(struct next_game *next, const struct options *given,
                     const struct new_game *terms, bool (*is_taken)(void *context, uint16_t port),
                     void *context, struct error *error);

/* The games that were found, as text and as JSON. */
#pragma once

#include "base/text/note.h"
#include "discovery/game_finder.h"
#include "options/command_line.h"

#include <jansson.h>

/* As in "Snake". The protocol is named too, unless it is the game's usual one. */
void game_table_name_game(const struct protocol *protocol, struct note *text);

/* As in "2 players (ada, bob), waiting to start". */
void game_table_describe_players(const struct found_game *game, struct note *text);

/* The options and the command that join a game. Nothing in them is a stranger's text. */
void game_table_add_options(const struct game_finder *finder, const struct found_game *game,
                            const struct options *options, struct command_line *line);
void game_table_print_command(const struct game_finder *finder, const struct found_game *game,
                              const struct options *options, FILE *stream);

void game_table_print(const struct game_finder *finder, const struct options *options,
                      FILE *stream);
json_t *game_table_to_json(const struct game_finder *finder, const struct options *options);

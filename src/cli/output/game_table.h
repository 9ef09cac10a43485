/* The games that were found, as text and as JSON. */
#pragma once

#include "engine/render/game_finder.h"
#include "options/options.h"

#include <jansson.h>

/* The command that joins a game. Nothing in it is a stranger's text. */
void game_table_print_command(const struct game_finder *finder, const struct found_game *game,
                              const struct options *options, FILE *stream);

void game_table_print(const struct game_finder *finder, const struct options *options,
                      FILE *stream);
json_t *game_table_to_json(const struct game_finder *finder, const struct options *options);

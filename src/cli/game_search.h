/* How `play` chooses between joining a game on the LAN and hosting one. */
#pragma once

#include "base/text/note.h"
#include "discovery/game_finder.h"
#include "options/options.h"

/* Whether these options leave it to a search which server to play at. */
bool game_search_is_needed(const struct options *options);

/* Points `config` at a game that has room, if there is one. `news` says what was found, if
 * anything. */
bool game_search(struct node_config *config, const struct options *options, struct note *news,
                 struct error *error);

/* Makes a lone host's lobby as large as it can be, so that its match starts on a key. */
void game_search_widen_lobby(struct node_config *config, const struct options *options);

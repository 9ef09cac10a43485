/* Writes the players of a game into a snapshot. */
#pragma once

#include "protocol/cs244b/game_time.h"
#include "protocol/cs244b/local_players.h"
#include "protocol/cs244b/roster.h"

/*
 * Adds the local players as they really are, then the visible peers as the wire shows them. Peers
 * that drift from `clock` are marked; with NULL, none is.
 */
void snapshot_write_players(struct snapshot *snapshot, const struct roster *roster,
                            const struct local_players *locals, const struct game_time *clock);

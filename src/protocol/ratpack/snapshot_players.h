/* Fills in a snapshot's list of players. */
#pragma once

#include "protocol/ratpack/cheat_alerts.h"
#include "protocol/ratpack/local_players.h"
#include "protocol/ratpack/tag_requests.h"

/* Lists the seated local players, the person even without a seat, and each remote rat in view. */
void ratpack_list_snapshot_players(const struct ratpack_roster *roster,
                                   const struct ratpack_players *players,
                                   const struct tag_requests *requests, const struct alerts *alerts,
                                   struct snapshot *snapshot);

/* The two dialects: the specification as published, and the authors' 2012 client. */
#include "protocol/cs244b/dialect.h"

#include "game/maze/rat.h"
#include "game/snapshot.h"

const struct dialect cs244b_published_dialect = {
    .layout = MAZEWAR_CS244B_PUBLISHED,
    .datagram_size = 64,
    .projectile_step_ns = PROJECTILE_STEP_NS,
    .players_max = PLAYERS_MAX,
    .has_game_time = true,
    .rivals_yield = true,
    .resends_states = true,
};

const struct dialect cs244b_legacy_dialect = {
    .layout = MAZEWAR_CS244B_LEGACY,
    .datagram_size = 72,
    .projectile_step_ns = 500 * NS_PER_MS,
    .burst_ns = 8 * NS_PER_MS,
    .players_max = 8,
};

/* Game time: the one clock that all players share, and what we know of each peer's copy of it. */
#pragma once

#include "protocol/cs244b/roster.h"

struct game_time {
    int64_t offset_ms;  /* game time less local time */
    uint64_t review_ns; /* when it is next compared with the peers' clocks */
};

/* A clock that reads zero at `now_ns`. */
static inline struct game_time game_time_from_zero(uint64_t now_ns)
{
    return (struct game_time){.offset_ms = -(int64_t)(now_ns / NS_PER_MS)};
}

static inline int64_t game_time_ms(const struct game_time *clock, uint64_t now_ns)
{
    return (int64_t)(now_ns / NS_PER_MS) + clock->offset_ms;
}

/* Learns from a peer's timestamp, and returns it corrected to our game time. */
int64_t game_time_observe(const struct game_time *clock, struct peer *peer, uint64_t timestamp_ms,
                          uint64_t now_ns);

/* Whether the peer's clock is more than SAME_TIME_MS from ours. */
bool game_time_is_drifting(const struct game_time *clock, const struct peer *peer);

/* Sets the clock from the visible peers' clocks, when discovery ends. */
void game_time_start(struct game_time *clock, const struct roster *roster, uint64_t now_ns);

/* Call each tick of play. Only a spectator's clock ever steps back. */
void game_time_review(struct game_time *clock, const struct roster *roster, uint64_t now_ns);

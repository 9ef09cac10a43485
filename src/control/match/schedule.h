/*
 * The series of matches that a host follows, and its tally of each. Of two series that meet, the
 * one with the lower ID goes on. Within a series the clock that is furthest ahead is followed, as
 * game time is: delay only ever makes a clock look behind.
 */
#pragma once

#include "base/units.h"
#include "control/match/tally.h"

/*
 * A series of this length is free play. Release 0.2 knows no end to a series, and takes it for a
 * match that lasts all day.
 */
#define FREE_PLAY_NS ((MATCH_LENGTH_MAX_MS - 1) * NS_PER_MS)

enum {
    MATCHES_KEPT = 256,
    RECENT_MATCHES = 4,
    OLD_ROWS_MAX = 32768, /* of all matches before the recent ones; the oldest are trimmed to fit */
};

struct schedule {
    uint64_t id; /* zero while there is none */
    uint64_t length_ns;
    uint64_t start_ns; /* on our clock, modulo 2^64 */
    uint64_t salt;
    uint64_t seat; /* what our players' identities are made from; zero gives them none */
    struct tally tallies[MATCHES_KEPT]; /* the oldest first; the last is the running match's */
    uint32_t tally_count;
    uint32_t trimmed_count; /* the first so many have only their leaders */
    uint32_t
        dropped_count; /* matches that we played to the end, and that made way for later ones */
};

void schedule_release(struct schedule *schedule);

/* Follows that series from now on, if it goes before ours or is ours with a later clock. */
void schedule_consider(struct schedule *schedule, uint64_t id, uint64_t length_ns, uint64_t age_ns,
                       uint64_t now_ns);

static inline bool schedule_has_matches(const struct schedule *schedule)
{
    return schedule->id != 0 && schedule->length_ns != FREE_PLAY_NS;
}

struct match_clock schedule_clock(const struct schedule *schedule, uint64_t now_ns);

/* Ends and starts the matches that are due, and returns the running one. NULL without a series. */
struct tally *schedule_advance(struct schedule *schedule, uint64_t now_ns);

/* NULL if we were never in that match, or no longer have its rows. */
struct tally *schedule_find(struct schedule *schedule, struct match_key key);

/* Whether a host has been heard to keep this player's matches, now or lately. */
bool schedule_knows_owner(const struct schedule *schedule, uint64_t player);

/* Adds the matches that we played to the end, and the running one. False when memory runs out. */
bool schedule_describe(const struct schedule *schedule, struct match_list *list);

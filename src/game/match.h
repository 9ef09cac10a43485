/* Timed matches: their clock, and the standings that each one ends with. */
#pragma once

#include "game/listing.h"

enum {
    MATCH_COUNTDOWN_MS = 3000,
    MATCH_LENGTH_MIN_MS = 1000,
    MATCH_LENGTH_MAX_MS = 24 * 3600 * 1000,
    MATCH_PLAYERS_MAX = 4096,
};

enum match_phase {
    MATCH_NONE,
    MATCH_COUNTDOWN,
    MATCH_PLAY,
    MATCH_PODIUM,
};

struct match_clock {
    enum match_phase phase;
    uint32_t number;  /* from 1 */
    uint64_t left_ns; /* of this phase */
};

struct standing {
    uint64_t id;
    char name[NAME_SIZE];
    int32_t score;
    bool has_counts; /* otherwise its own host kept none, and these are only what others saw */
    uint32_t tags;
    uint32_t deaths;
    uint32_t shots;
    uint32_t identity; /* a person's, from one game or restart to the next; otherwise zero */
    uint32_t restarts; /* in this match. The counts are those of all its runs */
    bool has_left;     /* these two only in a finished match */
    bool is_idle;      /* it never moved or fired */
};

struct match_result {
    uint64_t schedule; /* names a series of matches */
    uint32_t number;
    uint64_t length_ns;
    bool is_finished;
    bool is_unjudged; /* by release 0.2, which knows nothing of restarts, nor of who may win */
    bool is_partial;  /* it had more players or events than could be kept */
    uint32_t player_count;
    struct standing *standings; /* the best first. It owns them */
    uint32_t omitted_count;     /* players below those, whose standings were trimmed away */
};

/* All zero is empty. */
struct match_list {
    uint32_t count;
    struct match_result *items;
    uint32_t dropped_count; /* earlier matches that are no longer listed */
};

/* Where matches of that length stand, `age_ns` after the first countdown began. */
struct match_clock match_clock_at(uint64_t length_ns, uint64_t age_ns);

static inline bool match_is_undecided(enum match_phase phase)
{
    return phase == MATCH_COUNTDOWN || phase == MATCH_PLAY;
}

/* Rounded up, as a clock on screen shows it. */
unsigned match_seconds_left(struct match_clock clock);

/* From one countdown to the next. */
uint64_t match_cycle_ns(uint64_t length_ns);

/* Tags for each hundred shots; negative if that is unknown. */
double standing_accuracy(const struct standing *standing);

static inline bool standing_may_win(const struct standing *standing)
{
    return !standing->has_left && !standing->is_idle;
}

/* Why it may not: "(left)", "(idle)", or nothing. */
static inline const char *standing_remark(const struct standing *standing)
{
    return standing->has_left ? "(left)" : standing->is_idle ? "(idle)" : "";
}

/* The best of those who may win. NULL if there is none, or on a tie. */
const struct standing *match_winner(const struct match_result *match);

/* For qsort: the best first. */
int standing_compare(const void *a, const void *b);

/* Whether two results of one match have the same standings, as far as both list them. */
bool match_results_agree(const struct match_result *a, const struct match_result *b);

/* Adds a copy of `match`, with zeroed room for its standings. NULL when memory runs out. */
struct match_result *match_list_add(struct match_list *list, struct match_result match);

/* Adds a copy of `match` and its standings. False when memory runs out. */
bool match_list_add_copy(struct match_list *list, const struct match_result *match);

/* The entry for the same match, or NULL. */
struct match_result *match_list_find(const struct match_list *list,
                                     const struct match_result *match);
void match_list_release(struct match_list *list);

/*
 * The body of the side channel's Match message. Big-endian.
 *
 *   | schedule 8 | length in ms 4 | age in ms 8 | the match's schedule 8 | number 4 | digest 8 |
 *   | count 1 | rows, each | author 8 | player 8 | victim 8 | version 4 | kind 1 |
 *                          | shots 4 | tags 4 | deaths 4 | score 4 | name: length 1, text |
 */
#pragma once

#include "base/units.h"
#include "game/match.h"

#include <stddef.h>

#define MATCH_AGE_MAX_MS (UINT64_C(1) << 40) /* 35 years, which still fits in nanoseconds */

enum {
    MATCH_ROWS_PER_MESSAGE = 13, /* with a seal and a relay's trailer, that fits any IPv6 link */
    MATCH_MESSAGE_MAX = 41 + MATCH_ROWS_PER_MESSAGE * (45 + NAME_SIZE),
};

/*
 * What a row's author says of its player. The values are those of the wire. In the first three,
 * `tags` are the player's on the author's own players, and there is one row for each player.
 */
enum row_kind {
    ROW_SHOOTER,  /* nothing more */
    ROW_OWN,      /* the author runs it, and counts its shots and deaths, or in `score` its food */
    ROW_OBSERVED, /* nobody seems to keep its matches, and its score on the wire rose by `score` */
    ROW_CREDIT,   /* it tagged `victim`. That counts only if nobody has an own row for the victim */
    ROW_LATE,     /* it tagged `victim` outside play. That counts only if it has an own row */
    ROW_CONFIRMED, /* a late row that counts: the player has since proved to keep matches */
};

struct match_row {
    uint64_t author;
    uint64_t player;
    uint64_t victim;
    uint32_t version; /* its author raises it at each change, from 1 */
    uint8_t kind;
    uint32_t shots;
    uint32_t tags;
    uint32_t deaths;
    int32_t score;
    char name[NAME_SIZE];
};

/* A stranger's row may hold any score. */
static inline int32_t match_score_add(int32_t score, int32_t points)
{
    return (int32_t)CLAMP((int64_t)score + points, INT32_MIN, INT32_MAX);
}

struct match_key {
    uint64_t schedule;
    uint32_t number;
};

struct match_message {
    /* The schedule that the sender follows. */
    uint64_t schedule;
    uint32_t length_ms;
    uint64_t age_ms;

    /* One match, of that schedule or an earlier one. */
    struct match_key match;
    uint64_t digest; /* of all its rows that the sender has */
    uint8_t row_count;
    struct match_row rows[MATCH_ROWS_PER_MESSAGE];
};

/* Returns the length. */
size_t match_encode(struct match_message *message, uint8_t bytes[MATCH_MESSAGE_MAX]);
bool match_decode(const uint8_t *bytes, size_t length, struct match_message *message);

/* The lines of the scoreboard: the best players by their scores, or by a timed match's standings.
 */
#pragma once

#include "game/match.h"
#include "game/snapshot.h"
#include "game/wins.h"

enum {
    RANKS_MAX = 64,
    SCORING_SIZE = 48,
};

struct score_line {
    struct player_view player; /* with the score that is to be shown */
    uint32_t rank;             /* from 1 */
    struct standing standing;  /* in a timed match */
};

struct scoreboard {
    struct score_line lines[RANKS_MAX];
    uint32_t count;
    uint32_t placed_count; /* of a match's lines: the first so many are of players who may win */
    int column_count;      /* of the podium: a game on a board has only scores */
    char scoring[SCORING_SIZE]; /* as in "tag +11, tagged -5, shot -1" */
    char wins[WINS_TEXT_SIZE];  /* of the evening. The caller sets this */
    struct score_line own;      /* the person's; its rank is zero if there is none */
};

/* `person` and `match` may be NULL. */
void scoreboard_fill(struct scoreboard *board, const struct snapshot *snapshot,
                     const struct player_view *person, const struct match_result *match);

/* What belongs on `line` of `lines`, or NULL. The person always has a line. */
const struct score_line *scoreboard_line(const struct scoreboard *board, uint32_t line,
                                         uint32_t lines);

enum {
    PODIUM_COLUMNS = 4
};

extern const char *const podium_headings[PODIUM_COLUMNS];

/* A line's figure under one of those; "?" if it is unknown. Returns `text`. */
const char *podium_figure(const struct score_line *line, int column, char text[NAME_SIZE]);

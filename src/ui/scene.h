/*
 * Everything that a display draws, built from a snapshot and the events so far. Displays keep no
 * game state of their own, so the terminal and the window show the same thing.
 */
#pragma once

#include "base/endpoint.h"
#include "base/statistics/counters.h"
#include "base/statistics/network_figures.h"
#include "ui/animation.h"
#include "ui/event_feed.h"
#include "ui/status_line.h"

#define SCENE_EVENTS ((2U << EVENT_TAG_CREDITED) - 1) /* a bit for each kind up to that one */

enum {
    RANKS_MAX = 64,
    ARRIVALS_MAX = 16
};

enum peek {
    PEEK_NONE,
    PEEK_LEFT,
    PEEK_RIGHT
};

struct scene {
    /* These point into the snapshot, so they hold only until its view is released. */
    const struct snapshot *snapshot;
    const struct player_view *person; /* NULL for a spectator */
    const struct player_view *ranks[RANKS_MAX];
    uint32_t rank_count;
    uint32_t person_rank; /* from 0 */

    const char *protocol;
    const char *help; /* in place of the game's own; may be NULL */
    uint64_t now_ns;
    bool spectating;
    enum board_kind board_kind;
    struct motion motion;
    struct feed feed;
    struct traffic traffic;
    char status[STATUS_LINE_SIZE];
    enum tone status_tone;
    char banner[ERROR_TEXT_MAX + 32]; /* over the middle of the view; empty for none */
    enum tone banner_tone;
    struct game_listing lobby; /* of the player's own server, if it has one; set by the caller */
    bool can_start;            /* that lobby's match, with a key */
    char again_key[8];         /* the letter in the place of R, if a display knows of another */
    uint32_t flash_colour;
    float flash; /* from 1 down to 0 */

    enum peek peek;
    uint64_t peek_until_ns;
    int pan_x; /* the cell at the middle of the map */
    int pan_y;
    struct pose cursor; /* on the grid */

    struct event arrivals[ARRIVALS_MAX]; /* held back a moment, until their names are known */
    uint32_t arrival_count;
    uint64_t arrivals_due_ns;
    struct feed_line headline; /* the person's latest tag, either way */
    uint64_t busy_until_ns;
    uint64_t signature;
    bool redraw; /* asked for by a key or the display */
};

void scene_init(struct scene *scene, const char *protocol);

/* True if the picture differs from the last. */
bool scene_update(struct scene *scene, const struct snapshot *snapshot,
                  const struct link_status *link, uint64_t now_ns);

/* After scene_update, while its snapshot is held. */
void scene_take_event(struct scene *scene, const struct event *event);

/* Whether frames should come quickly, because something is moving or is about to. */
bool scene_is_busy(const struct scene *scene);

static inline bool scene_has_cursor(const struct scene *scene)
{
    return scene->board_kind == BOARD_GRID && scene->person != NULL && !scene->snapshot->finished;
}

/*
 * Who belongs on `line` of a scoreboard of `lines`, and their rank. The person always has a line.
 */
const struct player_view *scene_score_line(const struct scene *scene, uint32_t line, uint32_t lines,
                                           uint32_t *rank);

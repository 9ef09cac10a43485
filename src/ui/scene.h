/*
 * Everything that a display draws, built from a snapshot and the events so far. Displays keep no
 * game state of their own, so the terminal and the window show the same thing.
 */
#pragma once

#include "ui/animation.h"
#include "ui/badges.h"
#include "ui/event_feed.h"
#include "ui/follower.h"
#include "ui/grid_controls.h"
#include "ui/grid_result.h"
#include "ui/keymap.h"
#include "ui/menu/menu_page.h"
#include "ui/scoreboard.h"
#include "ui/sound/listener.h"
#include "ui/status_line.h"
#include "ui/tag_recap.h"

#define SCENE_EVENTS ((2U << EVENT_TAG_CREDITED) - 1) /* a bit for each kind up to that one */

enum {
    ARRIVALS_MAX = 16
};

enum peek {
    PEEK_NONE,
    PEEK_LEFT,
    PEEK_RIGHT
};

/* Where the shot that tagged the person came from, for the map. */
struct shot_origin {
    struct pose cell;
    uint32_t colour;
    uint64_t until_ns;
};

struct scene {
    /* Set by the caller. */
    const char *protocol;
    struct keymap keymap;
    bool is_replay;
    bool has_menu;
    struct menu_page *menu;    /* while it is open; otherwise NULL */
    struct note prompt;        /* a question or countdown, over all else; or empty */
    struct game_listing lobby; /* of the player's own server, if it has one */
    struct match_clock match_clock;
    const struct match_result *match; /* the running one; NULL without timed matches */

    /* These point into the snapshot, so they hold only until its view is released. */
    const struct snapshot *snapshot;
    const struct player_view *person; /* NULL for a spectator */
    const struct player_view *viewer; /* whose eyes show a maze; NULL for the map or a board */

    uint64_t now_ns;
    bool spectating;
    enum board_kind board_kind;
    struct badges badges;
    struct follower follower;
    struct scoreboard scoreboard;
    struct motion motion;
    struct listener listener;
    struct feed feed;
    struct traffic traffic;
    char status[STATUS_LINE_SIZE];
    enum tone status_tone;
    char banner[ERROR_TEXT_MAX + 32]; /* over the middle of the view; empty for none */
    enum tone banner_tone;
    char clock[48];    /* of a timed match, as in "match 2  4:31"; otherwise empty */
    char verdict[96];  /* over its podium */
    bool can_start;    /* the lobby's match, with a key */
    char again_key[8]; /* the letter in the place of R, if a display knows of another */
    bool has_drag;     /* the display reports a mouse's drags */
    uint32_t flash_colour;
    float flash; /* from 1 down to 0 */

    enum peek peek;
    uint64_t peek_until_ns;
    int pan_x; /* the cell at the middle of the map */
    int pan_y;
    struct grid_cursor cursor;
    struct grid_result grid_result;

    struct event arrivals[ARRIVALS_MAX]; /* held back a moment, until their names are known */
    uint32_t arrival_count;
    uint64_t arrivals_due_ns;
    struct feed_line headline; /* the person's latest tag, either way */
    struct pose struck_pose;   /* the person's, at the last frame before any respawn in this one */
    struct pose last_pose;
    uint32_t times_tagged;
    struct shot_origin shot_origin;
    struct tag_recap recap;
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
    return scene->board_kind == BOARD_GRID && scene->person != NULL && !scene->snapshot->finished &&
           scene->menu == NULL;
}

static inline bool scene_has_podium(const struct scene *scene)
{
    return scene->match != NULL && scene->match_clock.phase == MATCH_PODIUM;
}

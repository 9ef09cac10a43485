/*
 * A last view of the game, as a result keeps it. Views that agree differ only in what their own
 * players did, so each refers to a common view and lists just what it adds to that.
 */
#pragma once

#include "base/id_map.h"
#include "game/snapshot.h"

/* Players as anyone may see them, in the order of their identifiers. */
struct common_view {
    uint64_t digest;
    uint32_t player_count;
    struct player_view *players;
    struct id_map places;
    struct region region;
    uint32_t number;     /* among its result's common views */
    uint32_t first_view; /* of that result's views, the first that refers to it */
};

/* It sees its `players`, and those of `common` that are not `omitted`. EACH_SEEN gives both. */
struct node_view {
    uint32_t player_count;
    struct player_view *players;      /* with all that are local or have a tally of tags */
    const struct common_view *common; /* NULL if `players` is all, as it is beside a board */
    uint32_t omitted_count;
    uint32_t *omitted; /* places in `common`, ascending */

    uint32_t node;       /* the number of the node that held it */
    bool is_independent; /* one robot's own view, of which a node holds many */
    bool is_cut_short;   /* a file had no room for the players of other nodes */
    struct board board;
    struct progress progress;
    struct node_record record;
    uint32_t absent; /* of the players that it started, those who are not in play */
};

/* Of players with one identifier, it takes one. NULL when memory runs out. */
struct common_view *common_view_create(const struct player_view *players, uint32_t count);
void common_view_destroy(struct common_view *common);

/* Whether a view holds something about the player that no other view would. */
bool node_view_has_own_account(const struct player_view *player);

/*
 * Fills in the lists of `view`, so that it sees what `snapshot` does by way of `common`, which may
 * be NULL. Adds to `differences` how many players they disagree on. False when memory runs out.
 */
bool node_view_fill(struct node_view *view, const struct snapshot *snapshot,
                    const struct common_view *common, uint64_t *differences);

/* Gives `view` zeroed lists of the lengths that it states. False when memory runs out. */
bool node_view_allocate(struct node_view *view);
void node_view_release(struct node_view *view);

struct view_cursor {
    const struct node_view *view;
    uint32_t listed;
    uint32_t place;
    uint32_t omitted;
};

/* NULL after the last. */
const struct player_view *view_cursor_next(struct view_cursor *cursor);

/* Goes through every player that a view sees. */
#define EACH_SEEN(each, of)                                                                        \
    for (struct view_cursor cursor = {.view = (of)}; cursor.view != NULL; cursor.view = NULL)      \
        for (const struct player_view *(each); ((each) = view_cursor_next(&cursor)) != NULL;)

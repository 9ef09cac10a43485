/* Works out what a player hears, from one snapshot to the next. */
#pragma once

#include "game/match.h"
#include "game/snapshot.h"
#include "ui/sound/sound.h"

enum {
    NEIGHBOURS_MAX = 32,
    CUES_MAX = 16,
};

struct neighbour {
    uint64_t id;
    struct pose pose;
    bool has_projectile;
    uint32_t shots;
};

struct listener {
    struct neighbour neighbours[NEIGHBOURS_MAX];
    uint32_t neighbour_count;
    int32_t score;
    struct match_clock clock;
    struct cue cues[CUES_MAX]; /* its owner empties this */
    uint32_t cue_count;
};

/* Steps and shots within earshot of `ears`, which may be NULL; on a board, its points. */
void listener_take_view(struct listener *listener, const struct snapshot *snapshot,
                        const struct player_view *ears);
void listener_take_clock(struct listener *listener, struct match_clock clock);

/* A sound that comes from nowhere in particular. */
void listener_add(struct listener *listener, enum sound sound);

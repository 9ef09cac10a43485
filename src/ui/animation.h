/* The game moves in whole cells and quarter turns. This glides the picture after it. */
#pragma once

#include "game/snapshot.h"

enum {
    SPRITES_MAX = 128
};

/* In cells, with a cell's centre at .5; and in radians, from +x towards +y. */
struct placement {
    float x;
    float y;
    float angle;
};

struct sprite {
    uint64_t id;
    bool is_projectile;
    const struct player_view *player; /* in the current snapshot */
    struct placement at;
};

struct motion {
    struct placement camera;
    struct sprite sprites[SPRITES_MAX]; /* what is near the camera */
    uint32_t sprite_count;
    bool moving;
};

/* `eye` is where the camera belongs. The rat with the identifier `self` gets no sprite. */
void motion_advance(struct motion *motion, const struct snapshot *snapshot, struct pose eye,
                    uint64_t self, float seconds);

/* A still picture of one rat. */
void motion_stand_still(struct motion *motion, struct pose eye, const struct player_view *rat);

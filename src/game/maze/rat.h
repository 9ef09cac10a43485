/* The rules of Mazewar for one rat, as its owner applies them. */
#pragma once

#include "base/units.h"
#include "game/input.h"
#include "game/maze/arena.h"
#include "game/snapshot.h"
#include "mazewar/robot.h"

enum {
    SCORE_SHOT = -1,
    SCORE_TAG = 11,
    SCORE_TAGGED = -5,
};

#define PROJECTILE_STEP_NS (200 * NS_PER_MS)

struct rat {
    uint32_t slot; /* its own place in the arena, which never blocks it */
    struct pose pose;
    struct pose previous; /* the cell that it came from; its own cell after a spawn */
    struct pose projectile;
    bool has_projectile;
    bool projectile_spent; /* it met a rat, and ends instead of moving on */
    uint32_t shots;
    uint32_t tags;
    uint32_t tagged;
    uint32_t invented_tags; /* by a robot that cheats */
};

/* The score that a record earns, held within 32 bits. */
int32_t score_for(uint32_t shots, uint32_t tags, uint32_t tagged);

static inline int32_t rat_score(const struct rat *rat)
{
    return score_for(rat->shots, rat->tags + rat->invented_tags, rat->tagged);
}

/* False if the action was blocked, or changed nothing. */
bool rat_act(struct rat *rat, const struct arena *arena, enum action action);

/* Moves the projectile one cell, or ends it. */
void rat_advance_projectile(struct rat *rat, const struct arena *arena);

void rat_place(struct rat *rat, struct pose pose);

/* Pays for being tagged, and respawns. */
void rat_take_tag(struct rat *rat, const struct arena *arena, struct random *random);
void rat_credit_tag(struct rat *rat);

/* Gives up its cell: back to where it came from or, if that is taken, to the nearest free one. */
void rat_retreat(struct rat *rat, const struct arena *arena, struct random *random);

/*
 * Down one corridor: `cells` far for walls and rats, and `threat_cells` far for projectiles.
 * Neither is more than CELL_RAY_LENGTH.
 */
struct mazewar_corridor rat_look(const struct rat *rat, const struct arena *arena,
                                 unsigned direction, int cells, int threat_cells);

/* The same in every direction, and faster than four calls. */
void rat_look_around(const struct rat *rat, const struct arena *arena, int cells, int threat_cells,
                     struct mazewar_corridor seen[DIRECTIONS]);

/* Fills in what the rat knows of itself. */
void rat_describe(const struct rat *rat, struct player_view *view);

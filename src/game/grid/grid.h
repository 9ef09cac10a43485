/* The rules of Grid Clash: the first claim on a cell wins it, and scores 1. */
#pragma once

#include "base/random.h"
#include "game/behaviour.h"
#include "game/board.h"
#include "game/pose.h"

enum {
    GRID_SIDE = 20,
    GRID_CELLS = GRID_SIDE * GRID_SIDE,
    GRID_OWNER_MAX = 250,
};

/* All zero is a new one. A cell's number is y times GRID_SIDE, plus x. */
struct grid {
    uint8_t owners[GRID_CELLS];
    uint16_t scores[GRID_OWNER_MAX + 1];
    uint16_t claimed;
};

static inline bool grid_is_full(const struct grid *grid)
{
    return grid->claimed == GRID_CELLS;
}

/* False, and nothing changes, if the cell has an owner or `owner` is zero. */
bool grid_claim(struct grid *grid, unsigned cell, uint8_t owner);

/* Takes the server's word, whatever the cell held. Zero frees it. */
void grid_assign(struct grid *grid, unsigned cell, uint8_t owner);

/* `wanted` marks the cells that this player has claimed; those still free show as pending. */
void grid_paint(const struct grid *grid, const bool wanted[GRID_CELLS], struct board *board);

/* The mean time between a robot's claims, where one without a skill takes `usual_ns`. */
uint64_t grid_robot_interval_ns(enum skill skill, uint64_t usual_ns);

/* The time to its next claim. A skilled robot's varies, or two of one skill would always tie. */
uint64_t grid_robot_pause_ns(enum skill skill, uint64_t usual_ns, struct random *random);

/* A free cell that it has not claimed yet, or GRID_CELLS. A hunter grows its own territory. */
unsigned grid_robot_decide(const struct grid *grid, const bool wanted[GRID_CELLS],
                           enum behaviour behaviour, struct random *random);

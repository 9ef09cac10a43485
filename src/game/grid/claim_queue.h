/*
 * The cells that a person has asked for and not yet claimed. They go out in order and at one speed,
 * so that a fast mouse or keyboard gives no edge, and none is lost.
 */
#pragma once

#include "base/units.h"
#include "game/grid/grid.h"

/* Longer than any device's repeat of a held key, so that each can keep the queue busy. */
#define CLAIM_INTERVAL_NS (150 * NS_PER_MS)

/* All zero is empty. */
struct claim_queue {
    uint16_t cells[GRID_CELLS]; /* a ring, which has each cell at most once */
    uint16_t first;
    uint16_t count;
    bool has[GRID_CELLS];
    uint64_t due_ns;
};

void claim_queue_add(struct claim_queue *queue, unsigned cell);

/* The cell to claim now, or GRID_CELLS. One that was taken while it waited costs no turn. */
unsigned claim_queue_next(struct claim_queue *queue, const struct grid *grid, uint64_t now_ns);

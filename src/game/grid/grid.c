/* Claims on the Grid Clash board, and a robot's choice of what to claim. */
#include "game/grid/grid.h"

#include <stddef.h>

bool grid_claim(struct grid *grid, unsigned cell, uint8_t owner)
{
    if (grid->owners[cell] != 0 || owner == 0) {
        return false;
    }
    grid_assign(grid, cell, owner);
    return true;
}

void grid_assign(struct grid *grid, unsigned cell, uint8_t owner)
{
    if (grid->owners[cell] != 0) {
        grid->scores[grid->owners[cell]]--;
        grid->claimed--;
    }
    grid->owners[cell] = owner;
    if (owner != 0) {
        grid->scores[owner]++;
        grid->claimed++;
    }
}

void grid_paint(const struct grid *grid, const bool wanted[GRID_CELLS], struct board *board)
{
    *board = (struct board){.kind = BOARD_GRID, .width = GRID_SIDE, .height = GRID_SIDE};
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        bool is_pending = grid->owners[cell] == 0 && wanted != NULL && wanted[cell];
        board->cells[cell / GRID_SIDE][cell % GRID_SIDE] =
            is_pending ? CELL_PENDING : grid->owners[cell];
    }
}

static bool borders_on(const bool wanted[GRID_CELLS], unsigned cell)
{
    unsigned x = cell % GRID_SIDE;
    return (x > 0 && wanted[cell - 1]) || (x + 1 < GRID_SIDE && wanted[cell + 1]) ||
           (cell >= GRID_SIDE && wanted[cell - GRID_SIDE]) ||
           (cell + GRID_SIDE < GRID_CELLS && wanted[cell + GRID_SIDE]);
}

/* At the usual rate a hard robot is just slower than a person who never pauses. */
uint64_t grid_robot_interval_ns(enum skill skill, uint64_t usual_ns)
{
    static const unsigned percents[] = {
        [SKILL_NONE] = 100, [SKILL_EASY] = 250, [SKILL_NORMAL] = 125, [SKILL_HARD] = 80};
    return usual_ns * percents[skill] / 100;
}

uint64_t grid_robot_pause_ns(enum skill skill, uint64_t usual_ns, struct random *random)
{
    uint64_t mean_ns = grid_robot_interval_ns(skill, usual_ns);
    return skill == SKILL_NONE ? mean_ns : random_between(random, mean_ns / 2, mean_ns * 3 / 2);
}

unsigned grid_robot_decide(const struct grid *grid, const bool wanted[GRID_CELLS],
                           enum behaviour behaviour, struct random *random)
{
    uint16_t choices[2][GRID_CELLS];
    uint32_t counts[2] = {0};
    for (unsigned cell = 0; cell < GRID_CELLS && behaviour != BEHAVIOUR_STILL; cell++) {
        if (grid->owners[cell] == 0 && !wanted[cell]) {
            bool preferred = behaviour == BEHAVIOUR_HUNT && borders_on(wanted, cell);
            choices[preferred][counts[preferred]++] = (uint16_t)cell;
        }
    }
    bool best = counts[1] > 0;
    return counts[best] > 0 ? choices[best][random_below(random, counts[best])] : GRID_CELLS;
}

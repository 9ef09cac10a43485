/* The invariants of a match on a grid: the first claim that reaches the server wins, and scores 1.
 */
#pragma once

#include "game/grid/grid.h"
#include "simulator/world.h"

struct match_audit {
    uint32_t matches_started;
    uint32_t *match_of; /* by node: the match that it has played in or serves, from 1; or zero */
    uint8_t first_claimant[GRID_CELLS];
};

void match_audit_init(struct match_audit *audit, struct region *region,
                      const struct scenario *scenario);
void match_audit_on_event(struct match_audit *audit, const struct sim_node *node,
                          const struct event *event);

/* What must hold of a node's view at any time. */
void match_audit_view(struct match_audit *audit, struct sim_node *node,
                      const struct snapshot *view);

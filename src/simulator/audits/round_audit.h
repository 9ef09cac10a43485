/*
 * The invariants of a lockstep game: no two living players differ in any round, and none stands
 * still.
 */
#pragma once

#include "simulator/world.h"

struct round_audit {
    struct round_log *logs; /* by node */
    uint64_t rounds;        /* compared between two nodes */
    uint64_t splits;        /* of a game, between players who never met */
};

void round_audit_init(struct round_audit *audit, struct region *region,
                      const struct scenario *scenario);
void round_audit_take(struct round_audit *audit, struct sim_node *node, const struct event *round);

/* Whether the node's next round is overdue. */
bool round_audit_is_paused(const struct round_audit *audit, const struct sim_node *node);

/* Long after the faults: every player has just run a round. */
void round_audit_close(const struct round_audit *audit, struct world *world);

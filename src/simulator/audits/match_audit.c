/* Checks a Grid Clash match. The audit fills a grid of its own, from the claims as they arrive. */
#include "simulator/audits/match_audit.h"

#include <string.h>

void match_audit_init(struct match_audit *audit, struct region *region,
                      const struct scenario *scenario)
{
    audit->match_of = REGION_ARRAY(region, uint32_t, scenario_nodes_max(scenario));
}

void match_audit_on_event(struct match_audit *audit, const struct sim_node *node,
                          const struct event *event)
{
    if (event->kind == EVENT_MATCH_STARTED) {
        audit->match_of[sim_node_index(node)] = ++audit->matches_started;
        memset(audit->first_claimant, 0, sizeof audit->first_claimant);
    } else if (event->kind == EVENT_CLAIM_HEARD && audit->first_claimant[event->serial] == 0) {
        audit->first_claimant[event->serial] = (uint8_t)event->player;
    }
}

static void audit_server(const struct match_audit *audit, struct world *world,
                         const struct snapshot *view)
{
    int32_t won[UINT8_MAX + 1] = {0};
    for (unsigned cell = 0; cell < GRID_CELLS; cell++) {
        uint8_t owner = view->board.cells[cell / GRID_SIDE][cell % GRID_SIDE];
        won[audit->first_claimant[cell]]++;
        if (owner != audit->first_claimant[cell]) {
            world_fail(world, "the server gave cell %u to player %u, but %u claimed it first", cell,
                       owner, audit->first_claimant[cell]);
        }
    }
    EACH_PLAYER(player, view) {
        if (player->score != won[player->piece]) {
            world_fail(world, "%s has score %d, but was first to claim %d cells", player->name,
                       player->score, won[player->piece]);
        }
    }
}

void match_audit_view(struct match_audit *audit, struct sim_node *node, const struct snapshot *view)
{
    uint32_t *match = &audit->match_of[sim_node_index(node)];
    if (!sim_node_is_server(node)) {
        *match = *match == 0 && view->packets_heard > 0 ? audit->matches_started : *match;
    } else if (view->player_count == 0) {
        *match = 0; /* it has been started again */
    } else {
        audit_server(audit, node->world, view);
    }
}

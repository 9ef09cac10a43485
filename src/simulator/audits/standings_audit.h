/*
 * Runs timed matches beside a game on a group, and holds their standings against each other and
 * against the audit's own count of shots and tags.
 */
#pragma once

#include "simulator/audits/path_audit.h"

struct standings_audit {
    struct world *world;
    struct path_audit *paths;
    struct keeping_node *nodes; /* NULL without timed matches */
    uint32_t node_count;
    struct id_map player_slots;
    struct counted_player *players;
    uint32_t player_count;
    uint32_t player_capacity;
    uint64_t compared; /* pairs of nodes' standings for one match */
};

void standings_audit_init(struct standings_audit *audit, struct region *region, struct world *world,
                          const struct scenario *scenario, struct path_audit *paths);
void standings_audit_release(struct standings_audit *audit);

void standings_audit_on_event(struct standings_audit *audit, struct sim_node *node,
                              const struct event *event);
void standings_audit_view(struct standings_audit *audit, struct sim_node *node,
                          const struct snapshot *view);

/* Call after each step of the side channel. */
void standings_audit_step(struct standings_audit *audit);

/* Long after the faults. `matches` gains those of the first node that is left. */
void standings_audit_close(struct standings_audit *audit, struct match_list *matches);

/*
 * Runs the side channel beside a game on a group, through the same faults, and holds the paths that
 * each node measures against what the simulated network really did.
 */
#pragma once

#include "control/match/keeper.h"
#include "simulator/world.h"

enum {
    NODES_MEASURED_MAX = 32 /* more would report too seldom for a short run to be judged */
};

struct path_audit {
    struct world *world;
    struct region *region;
    struct side_node *nodes; /* NULL unless the game is on a group of few enough */
    uint32_t node_count;
    uint64_t *lost; /* from each node to each, by the network's own books */
    struct delay_line wire;
    struct traffic_reading *reading;
    uint64_t compared;
};

void path_audit_init(struct path_audit *audit, struct region *region, struct world *world,
                     const struct scenario *scenario);
void path_audit_on_datagram(struct path_audit *audit, enum datagram_fate fate,
                            const struct sim_node *node, const struct packet *packet);

/* Starts a keeper on the side channel of one of the first `node_count` nodes. */
void path_audit_attach(struct path_audit *audit, uint32_t node, struct match_keeper *keeper,
                       uint64_t wanted_length_ns);

/* Call after each step of the world. */
void path_audit_step(struct path_audit *audit);

/* Long after the faults. */
void path_audit_close(struct path_audit *audit);

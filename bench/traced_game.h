/* A small game of any protocol, with a node for each player, watched from inside one process. */
#pragma once

#include "base/memory_region.h"
#include "bench/packet_trace.h"
#include "engine/node_group.h"
#include "report/json/json.h"

enum {
    MATCH_NODES_MAX = 65
};

struct match {
    struct region region;
    const struct protocol *protocol;
    struct node_group node_group;
    struct trace traces[MATCH_NODES_MAX];
    struct span span; /* of play; zero until every node is playing */

    struct histogram error_millicells;
    struct series error_cells;
    uint64_t meter_ns;
    struct counts counts_then[MATCH_NODES_MAX];
    uint64_t cpu_then_ns[MATCH_NODES_MAX];
    uint64_t server_cpu_then_ns;
    uint64_t rounds_before;
    double rounds_per_s; /* at each node */
    struct histogram bits_per_s;
    struct histogram cpu_ppm;        /* of the busiest node, in millionths of a core */
    struct histogram player_cpu_ppm; /* of the busiest player */
    struct histogram server_cpu_ppm;
};

/* Call match_finish either way. */
bool match_start(struct match *match, const struct node_config *config, uint32_t players,
                 struct error *error);

/* Call about every 10 ms. Returns PHASE_LEFT once it has had `duration_ns` of play. */
enum phase match_observe(struct match *match, uint64_t duration_ns, struct error *error);

/* Stops the nodes, and puts the metrics in `row` unless that is NULL. */
void match_finish(struct match *match, json_t *row);

/* Puts in `row` how many critical events there were, and the share acknowledged within 200 ms. */
void describe_delivery(const struct measures *measures, json_t *row);

/*
 * Carries what counts in a timed match from each node's simulation thread to the command's match
 * keeper, and tells the nodes when to hold their fire. Processes that are forked later share it.
 */
#pragma once

#include "control/match/scoring.h"
#include "engine/between_threads/ring.h"
#include "game/input.h"

#include <stdatomic.h>

RING_OF(score_event)

enum {
    LATER_NODES_MAX = 16
};

struct score_feed {
    size_t size; /* of its mapping */
    _Atomic bool is_on;
    _Atomic enum action order; /* from match_order; ACTION_NONE before the first */
    _Atomic bool has_overflowed;
    uint32_t node_count;
    struct score_event_ring rings[]; /* one for each node */
};

/* It has rings for LATER_NODES_MAX more nodes than that. NULL when memory runs out. */
struct score_feed *score_feed_create(uint32_t nodes, uint32_t players);
void score_feed_destroy(struct score_feed *feed);

/* A node's end of it, for its simulation thread. */
struct score_source {
    struct score_feed *feed; /* may be NULL */
    uint32_t node;
    enum action order; /* the last that the node was given */
    uint32_t listed_count;
    uint64_t listing_due_ns;
};

void score_source_on_event(struct score_source *source, const struct event *event);

/* Now and then lists the node's players, so that each is in the standings before it scores. */
void score_source_on_view(struct score_source *source, const struct snapshot *view);

/* What the node is to be told next, or ACTION_NONE. */
enum action score_source_next_order(struct score_source *source);

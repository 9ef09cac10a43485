/*
 * What nodes in one process sent and applied, and when. All share a clock, so matching the two by
 * their bytes gives one-way latency for any protocol.
 */
#pragma once

#include "base/memory_region.h"
#include "base/statistics/histogram.h"
#include "engine/node_config.h"

struct trace_mark {
    uint64_t key; /* of an update, its bytes; of an action, its player */
    uint64_t serial;
    uint64_t at_ns;
    bool is_arrival;
};

/* One node's. Its simulation thread writes it, and it is read once the node has stopped. */
struct trace {
    const struct protocol *protocol;
    struct trace_mark *marks;
    uint32_t count;
    struct trace_mark *actions; /* its own as they are chosen, and others' as they show */
    uint32_t action_count;
    size_t largest_sent;
};

/* The means of equal slices of a run. */
enum {
    SERIES_SLICES = 60
};

struct series {
    double sums[SERIES_SLICES];
    uint32_t counts[SERIES_SLICES];
};

struct span {
    uint64_t start_ns;
    uint64_t end_ns;
};

void series_add(struct series *series, struct span span, uint64_t at_ns, double value);

struct trace_findings {
    struct histogram latency_ns;
    struct histogram jitter_ns; /* the change in latency from one update to the next, at one node */
    struct histogram updates_per_s;
    struct histogram action_to_seen_ns;
    struct series latency_ms;
};

/* Gives the tap to put in the node's configuration. */
struct tap trace_init(struct trace *trace, struct region *region, const struct protocol *protocol);

/* Counts what arrived within `span`. False when memory runs out. */
bool traces_match(const struct trace *traces, size_t count, struct span span,
                  struct trace_findings *findings);

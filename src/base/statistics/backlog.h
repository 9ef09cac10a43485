/*
 * How long packets waited on this machine before they were applied, not counting delay that was
 * injected. Each node is judged alone and by its own tick, and the outcomes add up exactly.
 */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#define BACKLOG_LIMIT_TICKS 2.5

struct backlog {
    uint64_t nodes;        /* that were judged; with none, nothing is known */
    uint64_t nodes_behind; /* whose 99th percentile is over the limit */
    uint64_t nodes_paused; /* of those, the ones that kept up whenever they ran */
    uint64_t timed;        /* packets */
    uint64_t overdue;      /* of those, the ones that waited longer than the limit */
    uint64_t unread;       /* of those, the ones that still waited when their node stopped */
    uint64_t limit_ns;     /* zero if the nodes have different ticks */
    uint64_t longest_ns;
    double longest_ticks;
    uint64_t longest_pause_ns; /* in which a node did not run at all; zero if none was long */
    bool is_timed_from_read;   /* TCP has no arrival times, so the wait in its socket is missed */
    bool is_partial;           /* merged with a result that lacks these figures */
};

/* Whether the 99th percentile of `timed` packets is among the `overdue`. */
static inline bool backlog_breaks_limit(uint64_t overdue, uint64_t timed)
{
    return overdue > timed / 100;
}

static inline bool backlog_is_found(const struct backlog *backlog)
{
    return backlog->nodes_behind > 0;
}

/* False if a backlog was neither found nor ruled out. */
static inline bool backlog_is_known(const struct backlog *backlog)
{
    return backlog_is_found(backlog) || (backlog->nodes > 0 && !backlog->is_partial);
}

void backlog_add(struct backlog *into, const struct backlog *from);

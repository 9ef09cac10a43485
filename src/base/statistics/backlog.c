/* Sums of nodes' backlogs. */
#include "base/statistics/backlog.h"

#include "base/units.h"

void backlog_add(struct backlog *into, const struct backlog *from)
{
    if (from->nodes > 0) {
        into->limit_ns = into->nodes == 0 || into->limit_ns == from->limit_ns ? from->limit_ns : 0;
    }
    into->nodes += from->nodes;
    into->nodes_behind += from->nodes_behind;
    into->nodes_paused += from->nodes_paused;
    into->timed += from->timed;
    into->overdue += from->overdue;
    into->unread += from->unread;
    into->longest_ns = MAX(into->longest_ns, from->longest_ns);
    into->longest_ticks = MAX(into->longest_ticks, from->longest_ticks);
    into->longest_pause_ns = MAX(into->longest_pause_ns, from->longest_pause_ns);
    into->is_timed_from_read |= from->is_timed_from_read;
    into->is_partial |= from->is_partial;
}

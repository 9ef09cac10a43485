/* Judges whether the machine kept up with a run. */
#include "report/checks/machine_limit.h"

#include "base/text/note.h"
#include "base/text/text.h"
#include "base/units.h"

#include <string.h>

#define SATURATED 0.85 /* of all its processors, or of one where a thread can use no more */
#define LATE 0.02

static bool could_be_independent(const struct result *result)
{
    return result->network.is_group && result->node_count > 1 &&
           !result_has_independent_views(result);
}

static bool was_saturated(const struct result *result, struct note *text)
{
    const struct counts *counts = &result->measures.counts;
    double used = ratio(result->play_cpu_s, result->duration_s);
    double late = ratio((double)counts->of[COUNT_TICKS_LATE], (double)counts->of[COUNT_TICKS]);
    uint64_t dropped = counts->of[COUNT_DROPPED_SOCKET] + counts->of[COUNT_DROPPED_RING];
    bool is_full = used >= SATURATED * result->processors;
    if (result->processors <= 0 || (late < LATE && dropped == 0) ||
        (!is_full && used < SATURATED * result->node_count)) {
        return false;
    }
    char number[NUMBER_TEXT_SIZE];
    note_set(
        text,
        "this machine was the limit, not the network: the swarm kept %.1f of its %g processors "
        "busy, %.0f%% of ticks were late and %s packets were dropped unread; %s",
        used, result->processors, 100 * late, text_grouped(dropped, number),
        is_full ? "use fewer --nodes or --robots, or more machines"
                : "a node's game runs on one, so use more --nodes");
    if (is_full && could_be_independent(result)) {
        note_append(text, ", or --independent for a view to each robot on few nodes");
    }
    return true;
}

static const char *backlog_advice(const struct result *result)
{
    return strcmp(result->command, "swarm") != 0
               ? "give it a machine that is less busy, or lower --tick"
           : could_be_independent(result)
               ? "use fewer --nodes, with --independent if each robot needs its own view"
           : result_has_independent_views(result) && result->node_count < result->processors
               ? "a node's views share one processor, so use more --nodes or fewer --robots"
           : result->node_count > 1 ? "use fewer --nodes or --robots, or more machines"
                                    : "use fewer --robots, a lower --rate, or more machines";
}

bool machine_had_a_backlog(const struct result *result, struct note *text)
{
    const struct backlog *backlog = &result->measures.backlog;
    bool is_ramp = result->network.capacity.step_count > 0; /* which says itself what gave way */
    if (!backlog_is_found(backlog) || is_ramp) {
        return false;
    }
    note_set(
        text,
        "this machine was the limit, not the network: on %llu of %llu node%s, more than 1%% of "
        "packets waited over %g ticks, so the latencies are a backlog's; ",
        (unsigned long long)backlog->nodes_behind, (unsigned long long)backlog->nodes,
        plural(backlog->nodes), BACKLOG_LIMIT_TICKS);
    if (backlog->nodes_paused == backlog->nodes_behind) {
        note_append(text,
                    "a node was suspended or given no processor for %.1f s, and otherwise all kept "
                    "up, so run it again undisturbed",
                    to_seconds(backlog->longest_pause_ns));
    } else {
        note_append(text, "%s", backlog_advice(result));
    }
    return true;
}

bool machine_was_the_limit(const struct result *result, struct note *text)
{
    return was_saturated(result, text) || machine_had_a_backlog(result, text);
}

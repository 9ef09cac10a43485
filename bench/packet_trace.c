/*
 * Records packets as they are sent and applied, and matches them up. Only updates are traced: the
 * packets whose job is to keep a view fresh.
 */
#include "bench/packet_trace.h"

#include "base/id_map.h"
#include "net/clock.h"

enum {
    MARKS_MAX = 1 << 22
};

void series_add(struct series *series, struct span span, uint64_t at_ns, double value)
{
    uint64_t slice =
        MIN(elapsed(span.start_ns, at_ns) * SERIES_SLICES / (span.end_ns - span.start_ns),
            SERIES_SLICES - 1);
    series->sums[slice] += value;
    series->counts[slice]++;
}

static void add_mark(struct trace *trace, const uint8_t *bytes, size_t length, bool is_arrival)
{
    if (trace->count < MARKS_MAX && trace->protocol->is_update(bytes, length)) {
        trace->marks[trace->count++] =
            (struct trace_mark){hash_bytes(bytes, length), 0, clock_now_ns(), is_arrival};
    }
}

static void on_sent(void *context, const uint8_t *bytes, size_t length)
{
    struct trace *trace = context;
    trace->largest_sent = MAX(trace->largest_sent, length);
    add_mark(trace, bytes, length, false);
}

static void on_applied(void *context, const uint8_t *bytes, size_t length)
{
    add_mark(context, bytes, length, true);
}

static void on_event(void *context, const struct event *event)
{
    struct trace *trace = context;
    if (trace->action_count < MARKS_MAX &&
        (event->kind == EVENT_ACTED || event->kind == EVENT_SEEN)) {
        trace->actions[trace->action_count++] = (struct trace_mark){
            event->player, event->serial, clock_now_ns(), event->kind == EVENT_SEEN};
    }
}

struct tap trace_init(struct trace *trace, struct region *region, const struct protocol *protocol)
{
    *trace = (struct trace){.protocol = protocol,
                            .marks = REGION_ARRAY(region, struct trace_mark, MARKS_MAX),
                            .actions = REGION_ARRAY(region, struct trace_mark, MARKS_MAX)};
    return (struct tap){trace, on_sent, on_applied, on_event, NULL};
}

/*
 * A later state stands in for one that was lost. A claim shows only if it wins, and only as itself.
 */
static bool shows(const struct trace *viewer, const struct trace_mark *seen,
                  const struct trace_mark *action)
{
    bool is_claim = viewer->protocol->game == GAME_GRID_CLASH;
    return seen->is_arrival && seen->key == action->key &&
           (is_claim ? seen->serial == action->serial : seen->serial >= action->serial);
}

static void match_actions(const struct trace *actor, const struct trace *viewer, struct span span,
                          struct trace_findings *findings)
{
    uint32_t first = 0;
    for (const struct trace_mark *action = actor->actions;
         action < actor->actions + actor->action_count; action++) {
        if (action->is_arrival || action->at_ns < span.start_ns || action->at_ns >= span.end_ns) {
            continue;
        }
        while (first < viewer->action_count && viewer->actions[first].at_ns < action->at_ns) {
            first++;
        }
        for (uint32_t i = first; i < viewer->action_count; i++) {
            if (shows(viewer, &viewer->actions[i], action)) {
                histogram_record(&findings->action_to_seen_ns,
                                 viewer->actions[i].at_ns - action->at_ns, 1);
                break;
            }
        }
    }
}

struct departure {
    uint64_t at_ns;
    const struct trace *from;
};

struct timetable {
    struct id_map slots;
    struct departure *departures;
};

static void match_arrivals(const struct trace *trace, const struct timetable *timetable,
                           struct span span, struct trace_findings *findings)
{
    uint64_t previous_ns = NEVER;
    uint64_t window_ns = MIN(NS_PER_S, span.end_ns - span.start_ns);
    uint64_t window_end_ns = span.start_ns + window_ns;
    uint64_t in_window = 0;
    for (uint32_t i = 0; i <= trace->count; i++) {
        struct trace_mark mark =
            i < trace->count ? trace->marks[i] : (struct trace_mark){.at_ns = span.end_ns};
        for (; previous_ns != NEVER && window_end_ns <= MIN(mark.at_ns, span.end_ns);
             window_end_ns += window_ns, in_window = 0) {
            histogram_record(&findings->updates_per_s, in_window * NS_PER_S / window_ns, 1);
        }
        uint32_t slot = mark.is_arrival ? id_map_get(&timetable->slots, mark.key) : NO_SLOT;
        if (slot == NO_SLOT || timetable->departures[slot].from == trace ||
            mark.at_ns < span.start_ns || mark.at_ns >= span.end_ns) {
            continue;
        }
        uint64_t latency_ns = elapsed(timetable->departures[slot].at_ns, mark.at_ns);
        histogram_record(&findings->latency_ns, latency_ns, 1);
        histogram_record(&findings->jitter_ns,
                         MAX(latency_ns, previous_ns) - MIN(latency_ns, previous_ns),
                         previous_ns != NEVER);
        series_add(&findings->latency_ms, span, mark.at_ns, (double)latency_ns / 1e6);
        previous_ns = latency_ns;
        in_window++;
    }
}

bool traces_match(const struct trace *traces, size_t count, struct span span,
                  struct trace_findings *findings)
{
    uint32_t room = 1;
    for (size_t i = 0; i < count; i++) {
        room += traces[i].count;
    }
    struct region region = {0};
    struct timetable timetable = {.departures = REGION_ARRAY(&region, struct departure, room)};
    id_map_init(&timetable.slots, &region, room, 0);
    bool has_room = !region.failed;
    uint32_t used = 0;
    for (const struct trace *trace = traces; trace < traces + count && has_room; trace++) {
        for (const struct trace_mark *mark = trace->marks; mark < trace->marks + trace->count;
             mark++) {
            if (!mark->is_arrival && id_map_get(&timetable.slots, mark->key) == NO_SLOT) {
                timetable.departures[used] = (struct departure){mark->at_ns, trace};
                id_map_put(&timetable.slots, mark->key, used++);
            }
        }
    }
    for (size_t i = 0; i < count && has_room; i++) {
        match_arrivals(&traces[i], &timetable, span, findings);
        for (size_t actor = 0; actor < count; actor++) {
            match_actions(&traces[actor], &traces[i], span, findings);
        }
    }
    region_release(&region);
    return has_room;
}

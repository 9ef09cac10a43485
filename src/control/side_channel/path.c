/* Measures one path: loss from counts or from gaps, and a sample of round trips. */
#include "control/side_channel/path.h"

#include "base/units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SILENCE_MIN_NS (900 * NS_PER_MS) /* longer than any protocol's heartbeat */
#define CUT_MIN_NS (500 * NS_PER_MS)
#define CUT_BY_CHANCE 1e-5

enum {
    BASELINE_SAMPLES = 3
};

/* A sender's own repeats look like copies or, where the first was lost, like late datagrams. */
static void sort_out_repeats(struct path *path)
{
    uint64_t seen_before = path->seen.of[HOST_COPIES] + path->seen.of[HOST_RESENDS];
    path->duplicated = saturating_sub(seen_before, path->repeated);
    if (path->speakers_gone < path->speakers) {
        /* The newest resends may have followed the report, and only the next one counts them. */
        uint64_t newest = path->seen.of[HOST_RESENDS] - path->sampled_resends;
        path->duplicated = saturating_sub(path->duplicated, newest);
    }
    path->sampled_resends = path->seen.of[HOST_RESENDS];
    path->reordered = saturating_sub(path->seen.of[HOST_LATE] + path->seen.of[HOST_REFILLS],
                                     saturating_sub(path->repeated, seen_before));
}

/* Repeats from before we listened cannot be told from others, so none is made a loss. */
static uint64_t missing_in_gaps(const struct path *path)
{
    const uint64_t *seen = path->seen.of;
    uint64_t late = path->sample_count == 0 ? seen[HOST_LATE]
                    : path->missed_start    ? seen[HOST_LATE] + seen[HOST_REFILLS]
                                            : path->reordered;
    return saturating_sub(seen[HOST_SKIPPED], late + path->dropped_by_sender);
}

static void take_sample(struct path *path, enum path_kind kind)
{
    sort_out_repeats(path);
    uint64_t arrived = kind == PATH_TCP ? 0 : path->seen.of[HOST_RECEIVED] - path->duplicated;
    int64_t shortfall = (int64_t)path->sent - (int64_t)arrived;
    memmove(path->shortfalls + 1, path->shortfalls, sizeof path->shortfalls - sizeof shortfall);
    memmove(path->sampled_ns + 1, path->sampled_ns, sizeof path->sampled_ns - sizeof(uint64_t));
    path->shortfalls[0] = shortfall;
    path->sampled_ns[0] = path->reported_ns;
    if (path->missed_start && path->sample_count < BASELINE_SAMPLES) {
        path->baseline = path->sample_count == 0 ? shortfall : MAX(path->baseline, shortfall);
    }
    if (path->sent > path->sampled_sent) {
        path->first_sent_ns = path->sampled_sent == 0 ? path->reported_ns : path->first_sent_ns;
        path->last_sent_ns = path->reported_ns;
    }
    bool has_arrivals = path->seen.of[HOST_RECEIVED] != path->sampled_received;
    if (has_arrivals) {
        path->quiet_ns = path->reported_ns;
        path->sent_before_quiet = path->sent;
        path->unheard[path->unheard_count++ % UNHEARD_KEPT] =
            shortfall - (int64_t)missing_in_gaps(path);
    }
    path->sampled_sent = path->sent;
    path->sampled_received = path->seen.of[HOST_RECEIVED];
    path->sample_count++;
    path->wants_sample = false;
    if (has_arrivals) {
        path->missing_before_quiet = path_missing(path, kind);
    }
}

void path_observe(struct path *path, enum path_kind kind, const struct host_traffic *seen,
                  bool is_complete, uint64_t now_ns)
{
    uint64_t last_ns = path->seen.last_arrival_ns;
    bool has_new_gap = seen->of[HOST_SKIPPED] > path->seen.of[HOST_SKIPPED];
    /* A reading that comes late looks like a silence, but brings no gap. */
    if (last_ns != 0 && elapsed(last_ns, seen->last_arrival_ns) >= SILENCE_MIN_NS &&
        (has_new_gap || seen->of[HOST_SKIPPED] == 0)) {
        path->silence_ns[0] = last_ns;
        path->silence_ns[1] = MIN(seen->last_arrival_ns, now_ns);
    }
    path->gap_ns = has_new_gap ? last_ns : path->gap_ns;
    path->seen = *seen;
    /* The last report may have overtaken datagrams that were still in a queue. */
    path->wants_sample =
        path->wants_sample || (path->sample_count > 0 && path->speakers_gone == path->speakers &&
                               seen->of[HOST_RECEIVED] != path->sampled_received);
    if (path->wants_sample && is_complete) {
        take_sample(path, kind);
    }
}

void path_add_round_trip(struct path *path, uint64_t round_trip_ns, struct random *random)
{
    round_trip_log_add(&path->round_trips, round_trip_ns, random);
    path->slowest_lately_ns = MAX(path->slowest_lately_ns, round_trip_ns);
}

/* Far more has come than was reported, so something else on that host is sending too. */
static bool has_unreported_senders(const struct path *path)
{
    return path->shortfalls[0] < -(int64_t)(path->seen.of[HOST_RECEIVED] / 20 + 256);
}

/*
 * A network makes no more numbers late than were skipped, and seldom repeats most of them. Where no
 * report says otherwise, the sender may not count as it should, so that its gaps mean nothing.
 */
static bool has_doubtful_numbers(const struct path *path)
{
    const uint64_t *seen = path->seen.of;
    return path->sample_count == 0 &&
           (seen[HOST_LATE] > seen[HOST_SKIPPED] + seen[HOST_RECEIVED] / 100 ||
            seen[HOST_LATE] + seen[HOST_COPIES] > seen[HOST_RECEIVED] / 2);
}

enum loss_source path_loss_source(const struct path *path, enum path_kind kind)
{
    if (kind != PATH_GROUP) {
        return path->sample_count == 0 || path->is_shared ? LOSS_UNKNOWN
               : kind == PATH_TCP                         ? LOSS_BY_TCP
                                                          : LOSS_BY_COUNT;
    }
    bool is_counted = path->sample_count > 0 && !has_unreported_senders(path) &&
                      (!path->missed_start || path->seen.of[HOST_RECEIVED] == 0);
    return is_counted ? LOSS_BY_COUNT : has_doubtful_numbers(path) ? LOSS_UNKNOWN : LOSS_BY_GAPS;
}

/* A report may overtake a datagram, so a shortfall counts only when the next sample bears it out.
 */
static int64_t confirmed_shortfall(const struct path *path)
{
    if (path->speakers_gone == path->speakers && !path->wants_sample) {
        return path->shortfalls[0];
    }
    int64_t most = path->baseline;
    for (uint32_t i = 1; i < MIN(path->sample_count, SHORTFALLS_KEPT); i++) {
        most = MAX(most, MIN(path->shortfalls[i - 1], path->shortfalls[i]));
    }
    return most;
}

static int by_value(const void *a, const void *b)
{
    return COMPARE(*(const int64_t *)a, *(const int64_t *)b);
}

static bool has_long_been_quiet(const struct path *path)
{
    return elapsed(path->quiet_ns, path->last_sent_ns) >= CUT_MIN_NS;
}

/* More than can have come between the last report but one and the reading that followed it. */
static bool has_sent_into_quiet(const struct path *path)
{
    double per_ns = ratio((double)path->sent_before_quiet,
                          (double)elapsed(path->first_sent_ns, path->quiet_ns));
    double run = (double)saturating_sub(path->sent, path->sent_before_quiet);
    return has_long_been_quiet(path) && run >= 4 && run >= per_ns * CUT_MIN_NS / 4;
}

/*
 * A path that dies leaves no gap. What it has lost since is the shortfall, less what was sent
 * before we listened. A sample of that is off by whatever was on its way, so the median is taken.
 */
static uint64_t missing_since_last_arrival(const struct path *path)
{
    if (!path->missed_start || path->unheard_count == 0 || has_unreported_senders(path) ||
        path->seen.of[HOST_RECEIVED] != path->sampled_received || !has_sent_into_quiet(path)) {
        return 0;
    }
    int64_t unheard[UNHEARD_KEPT];
    uint32_t count = MIN(path->unheard_count, (uint32_t)UNHEARD_KEPT);
    memcpy(unheard, path->unheard, sizeof unheard);
    qsort(unheard, count, sizeof *unheard, by_value);
    int64_t before = MAX(unheard[(count - 1) / 2], 0) + (int64_t)missing_in_gaps(path);
    return (uint64_t)MAX(path->shortfalls[0] - before, 0);
}

/* Our own programs send nothing malformed, but another one on their host may: it is left out. */
uint64_t path_damaged(const struct path *path, enum path_kind kind)
{
    const uint64_t *seen = path->seen.of;
    uint64_t strangers = (uint64_t)MAX(-path->shortfalls[0], 0);
    bool is_from_ours = kind == PATH_GROUP && path->sample_count > 0 && !path->missed_start &&
                        !has_unreported_senders(path);
    uint64_t damaged = seen[HOST_UNREADABLE] + (path->has_our_size ? seen[HOST_MISSHAPEN] : 0);
    return is_from_ours ? MIN(saturating_sub(damaged, strangers), seen[HOST_RECEIVED]) : 0;
}

static uint64_t never_read(const struct path *path, enum path_kind kind)
{
    enum loss_source source = path_loss_source(path, kind);
    if (source == LOSS_BY_GAPS) {
        return missing_in_gaps(path) + missing_since_last_arrival(path);
    }
    /* A group path counts from a baseline only if nothing came, and a member has had no head start.
     */
    bool lost_all = kind == PATH_GROUP && path->has_member && has_long_been_quiet(path);
    return source == LOSS_UNKNOWN
               ? 0
               : (uint64_t)MAX(confirmed_shortfall(path) - (lost_all ? 0 : path->baseline), 0);
}

uint64_t path_missing(const struct path *path, enum path_kind kind)
{
    return never_read(path, kind) + path_damaged(path, kind);
}

uint64_t path_lost(const struct path *path, enum path_kind kind)
{
    return saturating_sub(path_missing(path, kind), path->dropped_socket);
}

/* While datagrams keep coming, a loss leaves a gap in their numbers, and a queue leaves none. */
uint64_t path_lost_for_certain(const struct path *path, enum path_kind kind, uint64_t now_ns)
{
    uint64_t lost = path_lost(path, kind);
    uint64_t gaps = path->seen.of[HOST_SKIPPED] + path_damaged(path, kind);
    bool is_flowing = path->speakers_gone < path->speakers &&
                      elapsed(path->seen.last_arrival_ns, now_ns) < SILENCE_MIN_NS &&
                      elapsed(path->silence_ns[1], now_ns) > 2 * SILENCE_MIN_NS;
    return kind == PATH_GROUP && is_flowing && lost > gaps + gaps / 4
               ? CLAMP(gaps, MIN(path->lost_in_timeline, lost), lost)
               : lost;
}

/*
 * Samples fall short of the truth, so the last few of an outage's losses may be found only much
 * later. They are its own if its gaps and the lost repeats, which leave none, account for them. Or
 * if they are few: a new loss would have left a gap, if anything has arrived since.
 */
static bool is_rest_of_outage(const struct path *path, enum path_kind kind, uint64_t now_ns)
{
    const uint64_t *seen = path->seen.of;
    uint64_t ended_ns = path->silence_ns[1];
    uint64_t lost = path_lost(path, kind);
    uint64_t lost_repeats = saturating_sub(path->repeated, seen[HOST_COPIES] + seen[HOST_RESENDS]);
    bool has_flowed_on = path->seen.last_arrival_ns >= path->sampled_ns[1] ||
                         elapsed(ended_ns, now_ns) < 4 * SILENCE_MIN_NS;
    return ended_ns != 0 && elapsed(ended_ns, path->gap_ns) < SILENCE_MIN_NS &&
           (lost <= seen[HOST_SKIPPED] + lost_repeats ||
            (has_flowed_on && lost <= path->lost_in_timeline + path->lost_in_timeline / 50));
}

void path_loss_span(const struct path *path, enum path_kind kind, uint64_t now_ns,
                    uint64_t span_ns[2])
{
    bool is_sampled = path_loss_source(path, kind) != LOSS_BY_GAPS && path->sample_count >= 3;
    span_ns[0] = is_sampled ? path->sampled_ns[2] : now_ns;
    span_ns[1] = is_sampled ? path->sampled_ns[1] : now_ns;
    bool is_rest = is_rest_of_outage(path, kind, now_ns);
    if (!is_rest && !is_sampled && missing_since_last_arrival(path) > 0) {
        bool is_first = path->lost_in_timeline <= missing_in_gaps(path);
        span_ns[0] = is_first ? path->seen.last_arrival_ns : path->sampled_ns[1];
        span_ns[1] = MAX(path->sampled_ns[0], span_ns[0]);
    } else if (is_rest || (!is_sampled && elapsed(path->silence_ns[1], now_ns) < SILENCE_MIN_NS)) {
        memcpy(span_ns, path->silence_ns, sizeof path->silence_ns);
    }
}

/*
 * The last datagrams were all lost, more of them in a row than the path's own loss explains. Those
 * that merely came long before the report that counts them are not missing.
 */
static bool is_cut(const struct path *path, enum path_kind kind)
{
    double run = (double)MIN(saturating_sub(path->sent, path->sent_before_quiet),
                             saturating_sub(path_missing(path, kind), path->missing_before_quiet));
    double earlier = ratio((double)path_missing(path, kind) - run, (double)path->sent - run);
    bool is_long = path->seen.of[HOST_RECEIVED] == 0 || has_long_been_quiet(path);
    return kind != PATH_TCP && path_loss_source(path, kind) != LOSS_UNKNOWN && is_long &&
           pow(CLAMP(earlier, 0.05, 0.99), run) < CUT_BY_CHANCE;
}

void path_describe(const struct path *path, enum path_kind kind, struct path_figures *figures)
{
    const uint64_t *count = path->seen.of;
    bool is_reported = path->sample_count > 0;
    *figures = (struct path_figures){
        .received = count[HOST_RECEIVED] - path_damaged(path, kind),
        .loss_source = path_loss_source(path, kind),
        .lost = path_lost(path, kind),
        .knows_order = kind != PATH_TCP,
        .duplicated = is_reported ? path->duplicated : count[HOST_COPIES],
        .reordered = is_reported ? path->reordered : count[HOST_LATE],
        .knows_sender = is_reported,
        .dropped_by_sender = path->dropped_by_sender,
        .datagram_size = path->datagram_size,
        .dropped_socket = path->dropped_socket,
        .dropped_ring = count[HOST_DROPPED_RING],
        .injected_loss = count[HOST_INJECTED_LOSS],
        .longest_gap_ns = path->seen.longest_gap_ns,
        .round_trips = round_trip_log_describe(&path->round_trips),
        .is_cut = is_cut(path, kind),
        .corrupted = MIN(path->corrupted + path_damaged(path, kind), path_lost(path, kind)),
        .knows_dscp = path->knows_dscp && path->seen.knows_dscp,
        .dscp_sent = path->dscp,
        .dscp_seen = path->seen.dscp,
    };
    if (figures->is_cut) {
        uint64_t since_ns = MAX(path->seen.last_arrival_ns, path->first_sent_ns);
        figures->longest_gap_ns =
            MAX(figures->longest_gap_ns, elapsed(since_ns, path->last_sent_ns));
    }
}

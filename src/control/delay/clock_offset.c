/* Keeps the few bounds on a clock's offset that say the most, and reads between them. */
#include "control/delay/clock_offset.h"

#include "control/delay/codec.h"

#include <math.h>
#include <string.h>

#define DRIFT_MAX (1.0 / 16) /* between two clocks' rates, until the exchanges show less */
#define USUAL_WANDER 30e-6   /* twice what NTP allows one clock */
#define FAST_SLACK_NS 200e3
#define DRIFT_SPAN_MIN_NS 1e9
#define OFFSET_NS_MAX 1e18

enum {
    WANDER_STEPS = 9 /* each four times the last, which ends where chords tell nothing */
};

static double chord(const struct offset_bound *a, double a_ns, const struct offset_bound *b,
                    double b_ns, double at_ns, double wander)
{
    double share = (at_ns - a->at_ns) / (b->at_ns - a->at_ns);
    return a_ns + (b_ns - a_ns) * share + wander * share * (b->at_ns - at_ns);
}

/* The steepest that the offset can leave `from`, forward (1) or back (-1), given where it was. */
static double steepest_rise(const struct offset_bound *from, const struct offset_bounds *opposite,
                            double direction, double wander)
{
    double rise = DRIFT_MAX;
    for (const struct offset_bound *other = opposite->of; other < opposite->of + opposite->count;
         other++) {
        double span_ns = (from->at_ns - other->at_ns) * direction;
        rise = span_ns > 0 ? MIN(rise, (from->tightened_ns + other->measured_ns) / span_ns) : rise;
    }
    return rise + wander;
}

static void tighten(struct offset_bounds *bounds, const struct offset_bounds *opposite,
                    double wander)
{
    struct offset_bound *end = bounds->of + bounds->count;
    for (struct offset_bound *bound = bounds->of; bound < end; bound++) {
        bound->tightened_ns = bound->measured_ns;
        for (const struct offset_bound *a = bounds->of; a < bound; a++) {
            for (const struct offset_bound *b = bound + 1; b < end; b++) {
                bound->tightened_ns =
                    MIN(bound->tightened_ns,
                        chord(a, a->measured_ns, b, b->measured_ns, bound->at_ns, wander));
            }
        }
    }
    for (const struct offset_bound *from = bounds->of; from < end; from++) {
        double after = steepest_rise(from, opposite, 1, wander);
        double before = steepest_rise(from, opposite, -1, wander);
        for (struct offset_bound *bound = bounds->of; bound < end; bound++) {
            double rise_ns = (bound > from ? after : -before) * (bound->at_ns - from->at_ns);
            bound->tightened_ns = MIN(bound->tightened_ns, from->tightened_ns + rise_ns);
        }
    }
    bounds->rise_before = steepest_rise(bounds->of, opposite, -1, wander);
    bounds->rise_after = steepest_rise(end - 1, opposite, 1, wander);
}

static double bound_at(const struct offset_bounds *bounds, double at_ns, double wander)
{
    const struct offset_bound *first = bounds->of;
    const struct offset_bound *last = first + bounds->count - 1;
    if (at_ns <= first->at_ns) {
        return first->tightened_ns + bounds->rise_before * (first->at_ns - at_ns);
    }
    if (at_ns >= last->at_ns) {
        return last->tightened_ns + bounds->rise_after * (at_ns - last->at_ns);
    }
    const struct offset_bound *next = first + 1;
    while (next->at_ns < at_ns) {
        next++;
    }
    return chord(next - 1, next[-1].tightened_ns, next, next->tightened_ns, at_ns, wander);
}

static bool lies_above(const struct offset_bounds *bounds, const struct offset_bounds *opposite,
                       double wander)
{
    for (const struct offset_bound *bound = bounds->of; bound < bounds->of + bounds->count;
         bound++) {
        if (bound->tightened_ns + bound_at(opposite, bound->at_ns, wander) < 0) {
            return false;
        }
    }
    return true;
}

/* Bounds that cross show a clock that was slewed or stopped, so chords are trusted less. */
static void reconcile(struct clock_offset *offset)
{
    offset->wander = USUAL_WANDER;
    for (int step = 0;; step++) {
        tighten(&offset->above, &offset->below, offset->wander);
        tighten(&offset->below, &offset->above, offset->wander);
        if (step == WANDER_STEPS || (lies_above(&offset->above, &offset->below, offset->wander) &&
                                     lies_above(&offset->below, &offset->above, offset->wander))) {
            return;
        }
        offset->wander *= 4;
    }
}

/*
 * The first, if it is no longer needed; or else the one whose neighbours best stand in for it, at
 * its own time and half way between them.
 */
static struct offset_bound *least_useful(struct offset_bounds *bounds, double needed_from_ns,
                                         double wander)
{
    struct offset_bound *least = bounds->of;
    double least_gain_ns = INFINITY;
    for (struct offset_bound *bound = bounds->of + 1;
         bound < bounds->of + bounds->count - 1 && bounds->of[2].at_ns > needed_from_ns; bound++) {
        double gain_ns = chord(bound - 1, bound[-1].measured_ns, bound + 1, bound[1].measured_ns,
                               bound->at_ns, 0) -
                         bound->measured_ns + wander * (bound[1].at_ns - bound[-1].at_ns) / 4;
        if (gain_ns < least_gain_ns) {
            least = bound;
            least_gain_ns = gain_ns;
        }
    }
    return least;
}

static void add_bound(struct offset_bounds *bounds, double at_ns, double measured_ns,
                      double needed_from_ns, double wander)
{
    if (bounds->count > 0 && at_ns <= bounds->of[bounds->count - 1].at_ns) {
        return;
    }
    bounds->of[bounds->count++] = (struct offset_bound){at_ns, measured_ns, measured_ns};
    if (bounds->count > OFFSET_BOUNDS_KEPT) {
        struct offset_bound *gone = least_useful(bounds, needed_from_ns, wander);
        bounds->count--;
        memmove(gone, gone + 1, (size_t)(bounds->of + bounds->count - gone) * sizeof *gone);
    }
}

static bool is_fast(const struct clock_offset *offset, double round_trip_ns)
{
    return round_trip_ns <= 1.25 * offset->fastest_ns + FAST_SLACK_NS;
}

static double predict(const struct clock_offset *offset, double at_ns)
{
    const struct offset_point *first = &offset->first_fast;
    const struct offset_point *last = &offset->last_fast;
    double span_ns = last->at_ns - first->at_ns;
    double drift = span_ns > DRIFT_SPAN_MIN_NS ? (last->offset_ns - first->offset_ns) / span_ns : 0;
    return last->offset_ns + drift * (at_ns - last->at_ns);
}

/* A trip that was fast one way is as good as a fast round trip, while the prediction is fresh. */
static void note_round_trip(struct clock_offset *offset, double at_ns, double least_ns,
                            double most_ns)
{
    double round_trip_ns = MAX(most_ns - least_ns, 0.0);
    double former_ns = offset->fastest_ns;
    double predicted_ns = predict(offset, at_ns);
    struct offset_point middle = {at_ns, (least_ns + most_ns) / 2};
    offset->fastest_ns = MIN(former_ns, round_trip_ns);
    offset->first_fast = is_fast(offset, former_ns) ? offset->first_fast : middle;
    if (is_fast(offset, round_trip_ns)) {
        offset->last_fast = middle;
    } else if (predicted_ns - least_ns < offset->fastest_ns / 2 + FAST_SLACK_NS) {
        offset->last_fast = (struct offset_point){at_ns, least_ns + offset->fastest_ns / 2};
    } else if (most_ns - predicted_ns < offset->fastest_ns / 2 + FAST_SLACK_NS) {
        offset->last_fast = (struct offset_point){at_ns, most_ns - offset->fastest_ns / 2};
    }
}

static double since_first(const struct clock_offset *offset, uint64_t remote_ns)
{
    return (double)((int64_t)remote_ns - (int64_t)offset->first_remote_ns);
}

void clock_offset_add(struct clock_offset *offset, const struct clock_exchange *exchange,
                      uint64_t needed_from_ns)
{
    if (exchange->remote_ns == 0 || exchange->remote_ns > CLOCK_NS_MAX) {
        return;
    }
    int64_t remote_ns = (int64_t)exchange->remote_ns;
    if (offset->first_remote_ns == 0) {
        offset->first_remote_ns = exchange->remote_ns;
        offset->first_offset_ns = (int64_t)exchange->latest_ns - remote_ns;
        offset->fastest_ns = INFINITY;
    }
    double at_ns = since_first(offset, exchange->remote_ns);
    double from_ns = since_first(offset, needed_from_ns);
    double most_ns = (double)((int64_t)exchange->latest_ns - remote_ns - offset->first_offset_ns);
    double least_ns =
        (double)((int64_t)exchange->earliest_ns - remote_ns - offset->first_offset_ns);
    add_bound(&offset->above, at_ns, most_ns, from_ns, offset->wander);
    /* This one holds for when our report arrived, since the clocks drifted while it was held. */
    add_bound(&offset->below, at_ns - (double)exchange->held_ns, -least_ns, from_ns,
              offset->wander);
    note_round_trip(offset, at_ns, least_ns, most_ns);
    reconcile(offset);
}

/* Where the bounds are far apart, a queue is full, and the line through fast trips says which. */
static double likely_offset(const struct clock_offset *offset, double at_ns, double least_ns,
                            double most_ns)
{
    if (is_fast(offset, most_ns - least_ns)) {
        return (least_ns + most_ns) / 2;
    }
    return CLAMP(predict(offset, at_ns), least_ns + offset->fastest_ns / 2,
                 most_ns - offset->fastest_ns / 2);
}

static int64_t whole_offset(const struct clock_offset *offset, double since_first_ns)
{
    return offset->first_offset_ns + (int64_t)CLAMP(since_first_ns, -OFFSET_NS_MAX, OFFSET_NS_MAX);
}

bool clock_offset_at(const struct clock_offset *offset, uint64_t remote_ns,
                     struct offset_estimate *estimate)
{
    if (offset->first_remote_ns == 0) {
        return false;
    }
    double at_ns = since_first(offset, remote_ns);
    double above_ns = bound_at(&offset->above, at_ns, offset->wander);
    double below_ns = -bound_at(&offset->below, at_ns, offset->wander);
    double least_ns = MIN(above_ns, below_ns);
    double most_ns = MAX(above_ns, below_ns);
    *estimate = (struct offset_estimate){
        whole_offset(offset, least_ns),
        whole_offset(offset, likely_offset(offset, at_ns, least_ns, most_ns)),
        whole_offset(offset, most_ns)};
    return true;
}

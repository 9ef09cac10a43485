/* Tells a path's faults from its figures, and holds them to the limits. */
#include "report/verdict/path_faults.h"

#include "base/units.h"

#define NOTABLE_ROUND_TRIP_NS (20 * NS_PER_MS) /* where no limit says what is slow */
#define SHORTEST_OUTAGE_NS (200 * NS_PER_MS)
#define NOTABLE_REORDERING 0.01
#define NOTABLE_PROBES 3

/* The longest silence would have held several datagrams, and about as many as were lost. */
static bool is_outage(const struct path_figures *path, uint32_t seconds)
{
    double lost = (double)path->lost;
    double due = ratio((double)path->received + lost, seconds) * to_seconds(path->longest_gap_ns);
    return path->longest_gap_ns >= SHORTEST_OUTAGE_NS && lost >= 8 && due >= lost / 2 &&
           lost >= due / 4;
}

static enum path_fault cause_of_loss(const struct path_figures *path, uint32_t seconds)
{
    if (path->fitting_size > 0) {
        return FAULT_TOO_BIG;
    }
    if (path->corrupted > 0 && path->corrupted >= path->lost / 2 && !path->fell_silent) {
        return FAULT_CORRUPTED;
    }
    if (path_is_dead(path)) {
        return path->unicast.sent > 0 && unicast_loss(&path->unicast) < path_harm(path) / 3
                   ? FAULT_FILTERED
               : path->received == 0 ? FAULT_DEAD
                                     : FAULT_CUT;
    }
    return path->fell_silent                   ? FAULT_SILENT
           : path->loss_source == LOSS_UNKNOWN ? FAULT_LOSS_UNKNOWN
           : path->lost == 0                   ? PATH_FAULTS
           : is_outage(path, seconds)          ? FAULT_OUTAGE
                                               : FAULT_LOSS;
}

static bool loss_fails(const struct findings *findings, const struct grid_path *path)
{
    const struct path_figures *figures = path->figures;
    const struct path_limits *limits = &findings->terms.limits;
    bool is_between_swarms =
        findings->network->attendee_count > 0 || findings->terms.expects_every_row;
    enum host_presence sender = findings->grid.hosts[path->from].presence;
    if (path_is_dead(figures)) {
        return is_between_swarms || limits_are_set(limits);
    }
    if (figures->fell_silent) {
        return findings_need_figures(findings) ||
               (is_between_swarms && (sender == PRESENCE_MEASURED || sender == PRESENCE_PARTIAL));
    }
    return findings_need_figures(findings) && limits->has_loss &&
           (figures->loss_source == LOSS_UNKNOWN || path_loss(figures) > limits->loss);
}

static struct fault_reading reading(bool has_fault, double value, bool fails)
{
    return (struct fault_reading){has_fault ? value : -1, has_fault && fails};
}

static struct fault_reading read_delay(const struct findings *findings,
                                       const struct grid_path *path, enum path_fault fault)
{
    uint64_t limit_ns = findings->terms.limits.round_trip_ns;
    struct slow_time trip = path_grid_round_trip(&findings->grid, path);
    if (fault == FAULT_DELAY_UNKNOWN) {
        return reading(limit_ns > 0 && trip.samples == 0 && !path_is_dead(path->figures), 0, true);
    }
    return reading(trip.samples > 0 && trip.ns > (limit_ns > 0 ? limit_ns : NOTABLE_ROUND_TRIP_NS),
                   to_seconds(trip.ns), limit_ns > 0);
}

struct fault_reading path_fault_read(const struct findings *findings, const struct grid_path *path,
                                     enum path_fault fault)
{
    const struct path_figures *figures = path->figures;
    double received = (double)figures->received;
    bool comes_of_overload = fault == FAULT_OUTAGE || fault == FAULT_LOSS || fault == FAULT_SLOW ||
                             fault == FAULT_DELAY_UNKNOWN;
    if (findings->terms.is_ramp && comes_of_overload) {
        return reading(false, 0, false);
    }
    switch (fault) {
    case FAULT_SLOW:
    case FAULT_DELAY_UNKNOWN:
        return read_delay(findings, path, fault);
    case FAULT_UNICAST_LOST:
        return reading(figures->unicast.lost >= NOTABLE_PROBES &&
                           unicast_loss(&figures->unicast) > 3 * path_harm(figures) + 0.1,
                       unicast_loss(&figures->unicast), false);
    case FAULT_REMARKED:
        return reading(figures->knows_dscp && figures->dscp_seen != figures->dscp_sent, 0, false);
    case FAULT_DUPLICATED:
        return reading(figures->duplicated > 0, ratio((double)figures->duplicated, received),
                       false);
    case FAULT_REORDERED:
        return reading((double)figures->reordered > NOTABLE_REORDERING * received,
                       ratio((double)figures->reordered, received), false);
    default:
        return reading(cause_of_loss(figures, findings->network->second_count) == fault,
                       path_harm(figures), loss_fails(findings, path));
    }
}

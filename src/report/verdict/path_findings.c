/* For each kind of fault, folds the paths that have it and says what happened to each group. */
#include "report/verdict/path_findings.h"

#include "base/text/text.h"
#include "base/trailers.h"
#include "base/units.h"
#include "report/verdict/path_faults.h"
#include "report/verdict/path_groups.h"

#include <stdlib.h>

enum {
    ALIKE_WITHIN = 5,        /* paths that differ by a larger factor do not share a cause */
    BANDS = 2,               /* of such paths; the last takes all that are left */
    ALWAYS_FITS_BYTES = 548, /* in the least MTU of any IPv4 link */
};

static void append_shares(const struct path_group *group, struct note *text)
{
    if (group->lowest < 0.995 * group->highest) {
        percent_append(group->lowest, text);
        note_append(text, " to ");
    }
    percent_append(group->highest, text);
}

static void append_loss(const struct path_group *group, struct note *text)
{
    const struct path_figures *path = group->worst->figures;
    char numbers[2][NUMBER_TEXT_SIZE];
    note_append(text, " lost ");
    append_shares(group, text);
    if (group->count == 1 && path->lost > 0) {
        uint64_t arrived = saturating_sub(path->received, path->duplicated) + path->dropped_socket;
        note_append(text, " (%s of %s)", text_grouped(path->lost, numbers[0]),
                    text_grouped(path->lost + arrived, numbers[1]));
    }
    note_append(
        text, "%s",
        path->loss_source == LOSS_BY_TCP
            ? ", counted as TCP's resends, which lost acknowledgements on the way back also cause"
        : group->is_one_way ? ", in that direction only"
                            : "");
}

/* Only the host at a path's end knows when it lost what. Stray losses are left out. */
static void append_seconds(const struct network_figures *network, const struct path_figures *path,
                           struct note *text)
{
    uint64_t peak = 0;
    uint32_t first = UINT32_MAX;
    uint32_t last = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (uint32_t i = 0; i < network->loss_count; i++) {
            const struct path_second *loss = &network->losses[i];
            if (loss->from != path->from || loss->to != path->to) {
                continue;
            }
            peak = MAX(peak, loss->lost);
            if (pass == 1 && loss->lost >= peak / 10) {
                first = MIN(first, loss->second);
                last = MAX(last, loss->second);
            }
        }
    }
    if (peak > 0) {
        note_append(text, ", between %u s and %u s into the run", first, last + 1);
    }
}

static uint32_t headers_of(const struct path_figures *path)
{
    return address_is_ipv6(path->from) ? UDP_IPV6_HEADERS_BYTES : UDP_HEADERS_BYTES;
}

static void append_size_hint(const struct path_figures *path, struct note *text)
{
    if (path_harm(path) > 0.5 && path->round_trips.count > 0 &&
        path->datagram_size > ALWAYS_FITS_BYTES) {
        note_append(text,
                    "; its small reports arrived, and most of its datagrams of %u bytes did not: "
                    "the path's MTU may be below %u, so try a smaller --size",
                    path->datagram_size, path->datagram_size + headers_of(path));
    }
}

static void describe_too_big(const struct path_group *group, struct note *text)
{
    const struct path_figures *path = group->worst->figures;
    if (group->highest > 0) {
        append_loss(group, text);
    } else {
        note_append(text, " had too small an MTU");
    }
    note_append(text,
                ": only datagrams over %u bytes do not fit, so the MTU is %u; raise it, or give "
                "--size %u",
                path->fitting_size, MAX(path->fitting_mtu, path->fitting_size + headers_of(path)),
                path->fitting_size);
}

static void describe_loss(const struct findings *findings, enum path_fault fault,
                          const struct path_group *group, struct note *text)
{
    const struct path_figures *path = group->worst->figures;
    char number[NUMBER_TEXT_SIZE];
    append_loss(group, text);
    if (fault == FAULT_FILTERED) {
        note_append(text, ": %s is filtered here; unicast works",
                    findings->network->is_group ? "multicast" : "the game's traffic");
        note_append(text, "%s",
                    path->round_trips.count > 0 && path->received == 0
                        ? ". Check firewalls for the game's group and port"
                        : ". Check IGMP or MLD snooping, the querier, --ttl and firewalls");
    } else if (fault == FAULT_DEAD) {
        note_append(text, ": nothing ever arrived%s",
                    path->unicast.sent > 0 && unicast_loss(&path->unicast) == 1 ? ", nor by unicast"
                                                                                : "");
    } else if (fault == FAULT_CUT) {
        note_append(text, ": it went dead and never came back");
        append_seconds(findings->network, path, text);
    } else if (fault == FAULT_OUTAGE) {
        note_append(text, ", with an outage of %.1f s", to_seconds(path->longest_gap_ns));
        append_seconds(findings->network, path, text);
    } else if (fault == FAULT_CORRUPTED) {
        note_append(text,
                    ", as corrupted frames: %s%s came damaged, or are matched by its host's count "
                    "of bad checksums; check cables, optics, switch ports and middleboxes",
                    group->count > 1 ? "on the worst, " : "",
                    text_grouped(path->corrupted, number));
    } else if (path->corrupted > 0) {
        note_append(text, ", about %s of them corrupted", text_grouped(path->corrupted, number));
    }
    if (fault == FAULT_DEAD || fault == FAULT_LOSS) {
        append_size_hint(path, text);
    }
}

/* A round trip belongs to both directions, so this names the one that holds the delay. */
static void describe_slowness(const struct path_grid *grid, const struct grid_path *path,
                              struct note *text)
{
    struct slow_time trip = path_grid_round_trip(grid, path);
    const struct grid_path *back = path_grid_back(grid, path);
    note_append(text, " had a round trip of up to ");
    slow_time_append(trip, text);
    if (!trip.is_of_load) {
        note_append(text, " on the side channel");
        return;
    }
    bool turns = back != NULL && slow_one_way(back->figures).ns > slow_one_way(path->figures).ns;
    const struct grid_path *slow = turns ? back : path;
    back = turns ? path : back;
    note_append(text, ": the load took ");
    milliseconds_append(slow_one_way(slow->figures).ns, text);
    note_append(text, " from ");
    path_append(grid, slow, text);
    note_append(text, " (median ");
    milliseconds_append(slow->figures->delay.p50_ns, text);
    note_append(text, ")");
    if (back != NULL && back->figures->delay.count > 0) {
        note_append(text, " and ");
        milliseconds_append(slow_one_way(back->figures).ns, text);
        note_append(text, " back, give or take ");
        milliseconds_append(slow->figures->delay.error_ns, text);
    }
}

/* Only a sender that reports what it sent can be told apart from its network. */
static void describe_disorder(enum path_fault fault, const struct path_group *group,
                              struct note *text)
{
    bool is_repeat = fault == FAULT_DUPLICATED;
    if (group->worst->figures->knows_sender) {
        note_append(text, " delivered ");
        append_shares(group, text);
        note_append(text, " of the datagrams %s", is_repeat ? "as duplicates" : "out of order");
        return;
    }
    note_append(text, " had sequence numbers that %s in ", is_repeat ? "repeated" : "went back");
    append_shares(group, text);
    note_append(text, " of the datagrams, by the sender's doing or the network's");
}

/* Returns the harm. */
static double describe(const struct findings *findings, enum path_fault fault,
                       const struct path_group *group, struct note *text)
{
    const struct path_figures *path = group->worst->figures;
    switch (fault) {
    case FAULT_TOO_BIG:
        describe_too_big(group, text);
        return group->highest + path_is_dead(path);
    case FAULT_SILENT:
        note_append(text, " fell silent for the last %.1f s, so the loss since then is unknown",
                    to_seconds(path->longest_gap_ns));
        return 1;
    case FAULT_LOSS_UNKNOWN:
        note_append(text, " carried traffic, but the loss could not be measured");
        return 0;
    case FAULT_SLOW:
        describe_slowness(&findings->grid, group->worst, text);
        return MIN(group->highest, 0.9);
    case FAULT_DELAY_UNKNOWN:
        note_append(text, " gave no sample of delay, so the round trip could not be measured");
        return 0;
    case FAULT_REMARKED:
        note_append(text, " had the DSCP remarked from %u to %u; check where the switches trust it",
                    path->dscp_sent, path->dscp_seen);
        return 0.01;
    case FAULT_UNICAST_LOST:
        note_append(text, " lost ");
        append_shares(group, text);
        note_append(text, " of the unicast probes, far more than of the game's traffic; check "
                          "routes, ARP and UDP port 5245");
        return group->highest / 10;
    case FAULT_DUPLICATED:
    case FAULT_REORDERED:
        describe_disorder(fault, group, text);
        return group->highest / 100;
    default:
        describe_loss(findings, fault, group, text);
        return group->highest + path_is_dead(path);
    }
}

static void append_limit(const struct findings *findings, enum path_fault fault,
                         struct finding *finding)
{
    const struct path_limits *limits = &findings->terms.limits;
    if (fault == FAULT_SLOW && finding->fails) {
        note_append(&finding->text, "; the limit is %g ms", (double)limits->round_trip_ns / 1e6);
    } else if (fault >= FAULT_CORRUPTED && fault <= FAULT_LOSS && limits->has_loss &&
               !findings->terms.is_ramp) {
        note_append(&finding->text, "; %s %g%%",
                    finding->fails ? "the limit is" : "that is within the limit of",
                    100 * limits->loss);
    }
}

/* One sentence gives one MTU, mark or cause, so it must be true of each of its paths. */
static bool has_same_detail(enum path_fault fault, const struct path_figures *one,
                            const struct path_figures *other)
{
    return fault == FAULT_TOO_BIG ? one->fitting_size == other->fitting_size
           : fault == FAULT_REMARKED
               ? one->dscp_sent == other->dscp_sent && one->dscp_seen == other->dscp_seen
           : fault == FAULT_DUPLICATED || fault == FAULT_REORDERED
               ? one->knows_sender == other->knows_sender
               : true;
}

/* Moves the worst path that is left, and those like it, into `band`. False if none is left. */
static bool take_band(const struct path_grid *grid, enum path_fault fault, bool takes_all,
                      double *left, double *band)
{
    uint32_t worst = 0;
    for (uint32_t i = 0; i < grid->path_count; i++) {
        worst = left[i] > left[worst] ? i : worst;
    }
    double least = takes_all ? 0 : left[worst] / ALIKE_WITHIN;
    if (left[worst] < 0) {
        return false;
    }
    for (uint32_t i = 0; i < grid->path_count; i++) {
        bool is_alike = left[i] >= least &&
                        has_same_detail(fault, grid->paths[i].figures, grid->paths[worst].figures);
        band[i] = is_alike ? left[i] : -1;
        left[i] = is_alike ? -1 : left[i];
    }
    return true;
}

static bool add_fault(struct findings *findings, enum path_fault fault, bool fails, double *left,
                      double *band)
{
    const struct path_grid *grid = &findings->grid;
    for (uint32_t i = 0; i < grid->path_count; i++) {
        struct fault_reading reading = path_fault_read(findings, &grid->paths[i], fault);
        left[i] = reading.fails == fails ? reading.value : -1;
    }
    for (int round = 1; round <= FINDINGS_MAX && take_band(grid, fault, round >= BANDS, left, band);
         round++) {
        struct path_group groups[PATH_GROUPS_MAX];
        int count = path_groups_fold(grid, band, groups);
        if (count < 0) {
            return false;
        }
        for (int i = 0; i < count; i++) {
            struct finding finding = {.fails = fails, .text = groups[i].subject};
            finding.harm = describe(findings, fault, &groups[i], &finding.text);
            append_limit(findings, fault, &finding);
            findings_add(findings, &finding);
        }
    }
    return true;
}

bool path_findings_add(struct findings *findings)
{
    uint32_t count = findings->grid.path_count;
    double *left = calloc(2 * (size_t)count + 1, sizeof *left);
    bool done = left != NULL;
    for (int fault = 0; fault < PATH_FAULTS && done && count > 0; fault++) {
        done = add_fault(findings, fault, true, left, left + count) &&
               add_fault(findings, fault, false, left, left + count);
    }
    free(left);
    return done;
}

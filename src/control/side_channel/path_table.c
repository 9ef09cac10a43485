/* The table of paths. It keeps what our own socket dropped apart from what the network lost. */
#include "control/side_channel/path_table.h"

#include "base/units.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

void path_table_init(struct path_table *table, struct region *region, enum path_kind kind,
                     uint32_t capacity, uint64_t seed, uint64_t now_ns)
{
    *table = (struct path_table){.kind = kind,
                                 .random = random_seeded(seed),
                                 .paths = REGION_ARRAY(region, struct path, capacity),
                                 .capacity = capacity};
    id_map_init(&table->slots, region, capacity, seed);
    timeline_init(&table->timeline, region, now_ns);
}

struct path *path_table_from(struct path_table *table, ip_address address)
{
    if (table->paths == NULL) { /* memory ran out */
        return NULL;
    }
    uint32_t slot = id_map_get(&table->slots, address);
    if (slot == NO_SLOT && table->count < table->capacity) {
        slot = table->count++;
        table->paths[slot].seen.address = address;
        id_map_put(&table->slots, address, slot);
    }
    return slot != NO_SLOT ? &table->paths[slot] : NULL;
}

void path_table_begin_play(struct path_table *table, uint64_t now_ns)
{
    timeline_restart(&table->timeline, now_ns);
    EACH_PATH(path, table) {
        path->round_trips.count = path->round_trips.slowest_ns = 0;
    }
}

static double batch_of(const struct path *path)
{
    return MAX(path->seen.largest_batch, 1);
}

/*
 * The kernel does not say whose datagrams it dropped, and counts a batch as one. Each path first
 * gets its share by traffic, and the rest goes to those that miss more. Every drop is taken for a
 * full batch, so that in doubt the network is not blamed.
 */
static void share_socket_drops(struct path_table *table, double drops)
{
    double all_reads = 0;
    EACH_PATH(path, table) {
        all_reads +=
            ((double)path->seen.of[HOST_RECEIVED] + (double)path_missing(path, table->kind)) /
            batch_of(path);
    }
    double left = drops;
    double unexplained = 0;
    EACH_PATH(path, table) {
        double missing = (double)path_missing(path, table->kind);
        double traffic = (double)path->seen.of[HOST_RECEIVED] + missing;
        double share = fmin(floor(traffic * ratio(drops, all_reads)), missing);
        path->dropped_socket = (uint64_t)share;
        left -= share / batch_of(path);
        unexplained += (missing - share) / batch_of(path);
    }
    EACH_PATH(path, table) {
        double rest = (double)(path_missing(path, table->kind) - path->dropped_socket);
        path->dropped_socket += (uint64_t)round(rest * CLAMP(ratio(left, unexplained), 0, 1));
    }
}

static double never_came(const struct path_table *table, const struct path *path)
{
    return (double)saturating_sub(path_lost(path, table->kind), path_damaged(path, table->kind));
}

/*
 * The kernel does not say whose datagrams had bad checksums. If exactly one path lacks about so
 * many, they were its own. Otherwise each path's share goes by its loss.
 */
static void share_corrupted(struct path_table *table, double corrupted)
{
    double all_lost = 0;
    const struct path *match = NULL;
    uint32_t matches = 0;
    EACH_PATH(path, table) {
        all_lost += never_came(table, path);
        if (fabs(never_came(table, path) - corrupted) <= corrupted / 50 + 1) {
            match = path;
            matches++;
        }
    }
    EACH_PATH(path, table) {
        double share = matches == 1 ? (path == match) * corrupted
                                    : never_came(table, path) * ratio(corrupted, all_lost);
        path->corrupted = (uint64_t)round(fmin(share, never_came(table, path)));
    }
}

static bool has_traffic(const struct path *path)
{
    return path->seen.of[HOST_RECEIVED] > 0 || path->sent > 0 ||
           (path->dropped_by_sender > 0 && path->sample_count > 0);
}

static bool has_other_hosts(const struct path_table *table)
{
    EACH_PATH(path, table) {
        if (path->seen.address != table->own_address && has_traffic(path)) {
            return true;
        }
    }
    return false;
}

static bool is_listed(const struct path_table *table, const struct path *path, bool has_others)
{
    return has_traffic(path) && !(has_others && path->seen.address == table->own_address);
}

static void place_losses(struct path_table *table, uint64_t now_ns)
{
    bool has_others = has_other_hosts(table);
    EACH_PATH(path, table) {
        uint64_t lost = path_lost_for_certain(path, table->kind, now_ns);
        if (lost < path->lost_in_timeline) {
            timeline_take_back_loss(&table->timeline, path->seen.address,
                                    path->lost_in_timeline - lost);
            path->lost_in_timeline = lost;
        }
        if (lost > path->lost_in_timeline && is_listed(table, path, has_others)) {
            uint64_t span_ns[2];
            path_loss_span(path, table->kind, now_ns, span_ns);
            timeline_add_loss(&table->timeline, path->seen.address, lost - path->lost_in_timeline,
                              span_ns[0], span_ns[1]);
            path->lost_in_timeline = lost;
        }
    }
}

void path_table_observe(struct path_table *table, const struct traffic_reading *reading,
                        uint64_t now_ns)
{
    struct timeline_second totals = {.sent = reading->of[TOTAL_SENT],
                                     .late_ticks = reading->of[TOTAL_LATE_TICKS],
                                     .players = reading->players};
    for (const struct host_traffic *seen = reading->hosts;
         seen < reading->hosts + reading->host_count; seen++) {
        struct path *path = path_table_from(table, seen->address);
        totals.received += seen->of[HOST_RECEIVED];
        if (path == NULL) {
            continue;
        }
        if (path->speakers == 0 && seen->tcp_round_trip_ns != path->seen.tcp_round_trip_ns) {
            path_add_round_trip(path, seen->tcp_round_trip_ns, &table->random);
        }
        path_observe(path, table->kind, seen, reading->is_complete, now_ns);
    }
    EACH_PATH(path, table) { /* those from which nothing but reports has come */
        path_observe(path, table->kind, &path->seen, reading->is_complete, now_ns);
    }
    if (reading->dropped_socket > 0) {
        share_socket_drops(table, (double)reading->dropped_socket);
    }
    table->knows_corrupted = reading->knows_corrupted;
    if (reading->corrupted > 0) {
        share_corrupted(table, (double)reading->corrupted);
    }
    timeline_note(&table->timeline, totals, now_ns);
    if (reading->is_complete) {
        place_losses(table, now_ns);
    }
}

bool path_table_wants_reading(const struct path_table *table)
{
    EACH_PATH(path, table) {
        if (path->wants_sample) {
            return true;
        }
    }
    return false;
}

bool path_table_describe(const struct path_table *table, uint64_t silence_ns, uint64_t now_ns,
                         struct network_figures *figures)
{
    const struct timeline *timeline = &table->timeline;
    *figures = (struct network_figures){.host_count = 1,
                                        .is_group = table->kind == PATH_GROUP,
                                        .path_count = table->count,
                                        .second_count = timeline->second_count,
                                        .loss_count = timeline->loss_count,
                                        .is_timeline_partial = timeline->is_partial};
    if (!network_figures_allocate(figures)) {
        return false;
    }
    figures->hosts[0] = table->own_address;
    figures->path_count = 0;
    bool has_others = has_other_hosts(table);
    EACH_PATH(path, table) {
        if (!is_listed(table, path, has_others)) {
            continue;
        }
        struct path_figures *described = &figures->paths[figures->path_count++];
        uint64_t heard_ns = MAX(path->reported_ns, path->seen.last_arrival_ns);
        path_describe(path, table->kind, described);
        described->knows_corrupted = table->knows_corrupted || described->corrupted > 0;
        described->from = path->seen.address;
        described->to = table->own_address;
        /* A host stops waiting when the reports have ceased, and the last datagram may be later. */
        described->fell_silent = path->speakers > path->speakers_gone &&
                                 elapsed(path->reported_ns, now_ns) > silence_ns &&
                                 elapsed(heard_ns, now_ns) > silence_ns / 2;
        if (described->fell_silent) {
            described->longest_gap_ns = MAX(described->longest_gap_ns, now_ns - heard_ns);
        }
    }
    qsort(figures->paths, figures->path_count, sizeof *figures->paths, path_compare);
    memcpy(figures->seconds, timeline->seconds, timeline->second_count * sizeof *figures->seconds);
    figures->loss_count = 0;
    for (uint32_t i = 0; i < timeline->loss_count; i++) {
        figures->losses[figures->loss_count] = timeline->losses[i];
        figures->losses[figures->loss_count].to = table->own_address;
        figures->loss_count += timeline->losses[i].lost > 0;
    }
    return true;
}

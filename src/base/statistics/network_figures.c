/* Ordering and merging what hosts have learnt. */
#include "base/statistics/network_figures.h"

#include "base/units.h"

#include <stdlib.h>
#include <string.h>

double path_loss(const struct path_figures *path)
{
    double arrived =
        (double)saturating_sub(path->received, path->duplicated) + (double)path->dropped_socket;
    return ratio((double)path->lost, (double)path->lost + arrived);
}

bool path_is_dead(const struct path_figures *path)
{
    return path->is_cut || (path->lost > 0 && path->received + path->dropped_socket == 0);
}

double path_harm(const struct path_figures *path)
{
    return path_is_dead(path) && path->received == 0 ? 1 : path_loss(path);
}

double unicast_loss(const struct unicast_figures *unicast)
{
    return ratio((double)MIN(unicast->lost, unicast->sent), (double)unicast->sent);
}

static int compare_ends(const void *a, const void *b)
{
    const struct path_figures *one = a;
    const struct path_figures *other = b;
    return one->from != other->from ? address_compare(one->from, other->from)
                                    : address_compare(one->to, other->to);
}

int path_compare(const void *a, const void *b)
{
    const struct path_figures *one = a;
    const struct path_figures *other = b;
    int order = COMPARE(path_is_dead(other), path_is_dead(one));
    order = order != 0 ? order : COMPARE(other->fell_silent, one->fell_silent);
    order = order != 0 ? order : COMPARE(path_loss(other), path_loss(one));
    order = order != 0 ? order : COMPARE(other->round_trips.p99_ns, one->round_trips.p99_ns);
    return order != 0 ? order : compare_ends(a, b);
}

bool network_figures_allocate(struct network_figures *figures)
{
    figures->hosts = calloc(figures->host_count + 1, sizeof *figures->hosts);
    figures->paths = calloc(figures->path_count + 1, sizeof *figures->paths);
    figures->seconds = calloc(figures->second_count + 1, sizeof *figures->seconds);
    figures->losses = calloc(figures->loss_count + 1, sizeof *figures->losses);
    figures->attendees = calloc(figures->attendee_count + 1, sizeof *figures->attendees);
    figures->matrix = calloc(figures->matrix_count + 1, sizeof *figures->matrix);
    if (figures->attendees == NULL || figures->matrix == NULL || figures->hosts == NULL ||
        figures->paths == NULL || figures->seconds == NULL || figures->losses == NULL) {
        network_figures_release(figures);
        return false;
    }
    return true;
}

void network_figures_release(struct network_figures *figures)
{
    free(figures->hosts);
    free(figures->paths);
    free(figures->seconds);
    free(figures->losses);
    free(figures->attendees);
    free(figures->matrix);
    *figures = (struct network_figures){0};
}

bool network_has_host(const struct network_figures *figures, ip_address address)
{
    for (uint32_t i = 0; i < figures->host_count; i++) {
        if (figures->hosts[i] == address) {
            return true;
        }
    }
    return false;
}

bool network_has_sent(const struct network_figures *figures)
{
    for (uint32_t i = 0; i < figures->second_count; i++) {
        if (figures->seconds[i].sent > 0) {
            return true;
        }
    }
    return false;
}

/* Two commands on one host may hear the same path, and only the first one's figures are kept. */
static bool is_new(const struct network_figures *earlier, ip_address from, ip_address to)
{
    for (uint32_t i = 0, count = network_has_host(earlier, to) ? earlier->path_count : 0; i < count;
         i++) {
        if (earlier->paths[i].from == from && earlier->paths[i].to == to) {
            return false;
        }
    }
    return true;
}

static void append(struct network_figures *sum, const struct network_figures *part)
{
    const struct network_figures earlier = *sum;
    bool is_heard_already =
        part->is_group && part->host_count == 1 && network_has_host(sum, part->hosts[0]);
    for (uint32_t i = 0; i < part->path_count; i++) {
        if (is_new(&earlier, part->paths[i].from, part->paths[i].to)) {
            sum->paths[sum->path_count++] = part->paths[i];
        }
    }
    for (uint32_t i = 0; i < part->loss_count; i++) {
        if (is_new(&earlier, part->losses[i].from, part->losses[i].to)) {
            sum->losses[sum->loss_count++] = part->losses[i];
        }
    }
    for (uint32_t i = 0; i < part->host_count; i++) {
        if (!network_has_host(sum, part->hosts[i])) {
            sum->hosts[sum->host_count++] = part->hosts[i];
        }
    }
    for (uint32_t i = 0; i < part->second_count; i++) {
        struct timeline_second *second = &sum->seconds[i];
        second->sent += part->seconds[i].sent;
        second->received += is_heard_already ? 0 : part->seconds[i].received;
        second->lost += is_heard_already ? 0 : part->seconds[i].lost;
        second->late_ticks += part->seconds[i].late_ticks;
        second->players = MAX(second->players, part->seconds[i].players);
    }
    sum->is_group = sum->is_group || part->is_group;
    bool lacks_bytes = (sum->side_sent > 0 && sum->side_bytes == 0) ||
                       (part->side_sent > 0 && part->side_bytes == 0);
    sum->side_bytes = lacks_bytes ? 0 : sum->side_bytes + part->side_bytes;
    sum->side_sent += part->side_sent;
    if (sum->capacity.step_count == 0 && sum->capacity.failure == RAMP_FAILURE_NONE) {
        sum->capacity = part->capacity;
    }
}

static struct host_figures *attendee_at(struct network_figures *sum, ip_address address)
{
    uint32_t at = 0;
    while (at < sum->attendee_count && sum->attendees[at].address != address) {
        at++;
    }
    if (at == sum->attendee_count) {
        sum->attendees[sum->attendee_count++] =
            (struct host_figures){.address = address, .presence = PRESENCE_MISSING};
    }
    return &sum->attendees[at];
}

static void add_attendees(struct network_figures *sum, const struct network_figures *part)
{
    static const int knowledge[PRESENCES] = {[PRESENCE_HEARD] = 1,
                                             [PRESENCE_OLDER] = 2,
                                             [PRESENCE_PARTIAL] = 3,
                                             [PRESENCE_MEASURED] = 4};
    for (uint32_t i = 0; i < part->attendee_count; i++) {
        const struct host_figures *told = &part->attendees[i];
        struct host_figures *host = attendee_at(sum, told->address);
        if (host->name[0] == '\0') {
            memcpy(host->name, told->name, sizeof host->name);
        }
        if (knowledge[told->presence] > knowledge[host->presence]) {
            host->presence = told->presence;
        }
        host->has_sent |= told->has_sent;
        host->caveats |= told->caveats;
    }
    for (uint32_t i = 0; i < part->host_count; i++) {
        struct host_figures *host = attendee_at(sum, part->hosts[i]);
        host->presence = PRESENCE_MEASURED;
        host->has_sent |=
            network_has_sent(part) && (part->host_count == 1 || part->attendee_count == 0);
    }
}

static uint32_t count_present(const struct network_figures *figures)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < figures->attendee_count; i++) {
        count += figures->attendees[i].presence != PRESENCE_MISSING;
    }
    return count;
}

/* Those that a part waited for in vain, less those that another part knows. */
static uint32_t still_missing(const struct network_figures *sum, const struct network_figures *part)
{
    return (uint32_t)saturating_sub(part->missing_hosts,
                                    saturating_sub(count_present(sum), count_present(part)));
}

struct cell_offer {
    const struct path_figures *path;
    bool is_first_hand;
    uint32_t order;
};

/* By their ends; and of one path, a first-hand account first, or else the one that saw most. */
static int compare_offers(const void *a, const void *b)
{
    const struct cell_offer *one = a;
    const struct cell_offer *other = b;
    int order = compare_ends(one->path, other->path);
    order = order != 0 ? order : COMPARE(other->is_first_hand, one->is_first_hand);
    if (order == 0 && !one->is_first_hand) {
        order = COMPARE(other->path->received + other->path->lost,
                        one->path->received + one->path->lost);
    }
    return order != 0 ? order : COMPARE(one->order, other->order);
}

static bool merge_whole_network(struct network_figures *sum, const struct network_figures *parts[2])
{
    uint32_t count = 0;
    struct cell_offer *offers =
        calloc(network_cell_count(parts[0]) + network_cell_count(parts[1]) + 1, sizeof *offers);
    if (offers == NULL) {
        return false;
    }
    for (int part = 0; part < 2; part++) {
        add_attendees(sum, parts[part]);
        for (uint32_t i = 0; i < network_cell_count(parts[part]); i++, count++) {
            const struct path_figures *path = network_cell(parts[part], i);
            offers[count] =
                (struct cell_offer){path, network_has_host(parts[part], path->to), count};
        }
    }
    sum->missing_hosts = MAX(still_missing(sum, parts[0]), still_missing(sum, parts[1]));
    qsort(offers, count, sizeof *offers, compare_offers);
    for (uint32_t i = 0; i < count; i++) {
        if (i == 0 || compare_ends(offers[i - 1].path, offers[i].path) != 0) {
            sum->matrix[sum->matrix_count++] = *offers[i].path;
        }
    }
    free(offers);
    qsort(sum->matrix, sum->matrix_count, sizeof *sum->matrix, path_compare);
    return true;
}

bool network_figures_merge(struct network_figures *into, const struct network_figures *from)
{
    struct network_figures sum = {.host_count = into->host_count + from->host_count,
                                  .path_count = into->path_count + from->path_count,
                                  .second_count = MAX(into->second_count, from->second_count),
                                  .loss_count = into->loss_count + from->loss_count};
    sum.is_timeline_partial = into->is_timeline_partial || from->is_timeline_partial;
    bool knows_whole = into->attendee_count + from->attendee_count > 0;
    if (knows_whole) {
        sum.attendee_count = into->attendee_count + from->attendee_count + sum.host_count;
        sum.matrix_count = network_cell_count(into) + network_cell_count(from);
    }
    if (!network_figures_allocate(&sum)) {
        return false;
    }
    sum.host_count = sum.path_count = sum.loss_count = sum.attendee_count = sum.matrix_count = 0;
    if (knows_whole && !merge_whole_network(&sum, (const struct network_figures *[]){into, from})) {
        network_figures_release(&sum);
        return false;
    }
    append(&sum, into);
    append(&sum, from);
    qsort(sum.paths, sum.path_count, sizeof *sum.paths, path_compare);
    network_figures_release(into);
    *into = sum;
    return true;
}

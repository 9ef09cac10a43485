/* Ordering and merging what hosts have learnt. */
#include "base/statistics/network_figures.h"

#include "base/units.h"

#include <stdlib.h>

double path_loss(const struct path_figures *path)
{
    double arrived =
        (double)saturating_sub(path->received, path->duplicated) + (double)path->dropped_socket;
    return ratio((double)path->lost, (double)path->lost + arrived);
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
    int order = COMPARE(other->fell_silent, one->fell_silent);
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

static bool has_host(const struct network_figures *figures, ip_address address)
{
    for (uint32_t i = 0; i < figures->host_count; i++) {
        if (figures->hosts[i] == address) {
            return true;
        }
    }
    return false;
}

/* Two commands on one host may hear the same path, and only the first one's figures are kept. */
static bool is_new(const struct network_figures *earlier, ip_address from, ip_address to)
{
    for (uint32_t i = 0, count = has_host(earlier, to) ? earlier->path_count : 0; i < count; i++) {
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
        part->is_group && part->host_count == 1 && has_host(sum, part->hosts[0]);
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
        if (!has_host(sum, part->hosts[i])) {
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
    sum->side_sent += part->side_sent;
    sum->capacity = sum->capacity.step_count > 0 ? sum->capacity : part->capacity;
}

bool network_figures_merge(struct network_figures *into, const struct network_figures *from)
{
    struct network_figures sum = {.host_count = into->host_count + from->host_count,
                                  .path_count = into->path_count + from->path_count,
                                  .second_count = MAX(into->second_count, from->second_count),
                                  .loss_count = into->loss_count + from->loss_count};
    if (!network_figures_allocate(&sum)) {
        return false;
    }
    sum.host_count = sum.path_count = sum.loss_count = 0;
    append(&sum, into);
    append(&sum, from);
    qsort(sum.paths, sum.path_count, sizeof *sum.paths, path_compare);
    network_figures_release(into);
    *into = sum;
    return true;
}

/* Indexes a run's hosts and paths, in time that grows with the number of paths. */
#include "report/verdict/path_grid.h"

#include "base/units.h"

#include <stdlib.h>

/* Stands for a path whose receiver never learnt that anything was sent on it. */
static const struct path_figures never_heard = {.is_cut = true};

static uint64_t key_of(uint32_t from, uint32_t to)
{
    return (uint64_t)from << 32 | to;
}

const struct grid_path *path_grid_at(const struct path_grid *grid, uint32_t from, uint32_t to)
{
    uint32_t place = id_map_get(&grid->path_places, key_of(from, to));
    return place != NO_SLOT ? &grid->paths[place] : NULL;
}

const struct grid_path *path_grid_between(const struct path_grid *grid, ip_address from,
                                          ip_address to)
{
    return path_grid_at(grid, id_map_get(&grid->host_places, from),
                        id_map_get(&grid->host_places, to));
}

static struct grid_host *host_at(struct path_grid *grid, ip_address address)
{
    uint32_t place = id_map_get(&grid->host_places, address);
    if (place == NO_SLOT) {
        place = grid->host_count++;
        grid->hosts[place] = (struct grid_host){.address = address, .presence = PRESENCE_HEARD};
        id_map_put(&grid->host_places, address, place);
    }
    return &grid->hosts[place];
}

static int by_address(const void *a, const void *b)
{
    return address_compare(((const struct grid_host *)a)->address,
                           ((const struct grid_host *)b)->address);
}

static void add_hosts(struct path_grid *grid, const struct network_figures *network)
{
    for (uint32_t i = 0; i < network->attendee_count; i++) {
        const struct host_figures *attendee = &network->attendees[i];
        if (attendee->address != 0) {
            *host_at(grid, attendee->address) =
                (struct grid_host){.address = attendee->address,
                                   .name = attendee->name[0] != '\0' ? attendee->name : NULL,
                                   .presence = attendee->presence,
                                   .is_expected = true,
                                   .has_sent = attendee->has_sent,
                                   .caveats = attendee->caveats};
        }
    }
    for (uint32_t i = 0; i < network->host_count; i++) {
        struct grid_host *host = host_at(grid, network->hosts[i]);
        host->presence = PRESENCE_MEASURED;
        host->is_expected = host->has_result = true;
        host->has_sent |=
            network->host_count == 1 ? network_has_sent(network) : network->attendee_count == 0;
    }
    for (uint32_t i = 0; i < network_cell_count(network); i++) {
        const struct path_figures *path = network_cell(network, i);
        host_at(grid, path->from)->has_sent = true;
        host_at(grid, path->to);
    }
    qsort(grid->hosts, grid->host_count, sizeof *grid->hosts, by_address);
    for (uint32_t i = 0; i < grid->host_count; i++) {
        id_map_put(&grid->host_places, grid->hosts[i].address, i);
    }
}

static void add_path(struct path_grid *grid, uint32_t from, uint32_t to,
                     const struct path_figures *figures)
{
    if (path_grid_at(grid, from, to) == NULL) {
        id_map_put(&grid->path_places, key_of(from, to), grid->path_count);
        grid->paths[grid->path_count++] = (struct grid_path){from, to, figures};
        grid->hosts[from].paths_out++;
        grid->hosts[to].paths_in++;
    }
}

bool path_grid_expects(const struct path_grid *grid, uint32_t from, uint32_t to)
{
    const struct grid_host *sender = &grid->hosts[from];
    return from != to && grid->hosts[to].presence == PRESENCE_MEASURED && sender->has_sent &&
           sender->presence != PRESENCE_HEARD;
}

/* Whoever merges two hosts' results says that they ran together, so each should have heard the
 * other. */
static void add_unheard_paths(struct path_grid *grid)
{
    for (uint32_t to = 0; to < grid->host_count; to++) {
        for (uint32_t from = 0; from < grid->host_count && grid->hosts[to].has_result; from++) {
            if (grid->hosts[from].has_result && path_grid_expects(grid, from, to)) {
                add_path(grid, from, to, &never_heard);
            }
        }
    }
}

bool path_grid_fill(struct path_grid *grid, const struct network_figures *network)
{
    uint32_t listed = network->attendee_count + network->host_count;
    uint32_t host_room = listed + 2 * network_cell_count(network) + 1;
    *grid = (struct path_grid){0};
    grid->hosts = REGION_ARRAY(&grid->region, struct grid_host, host_room);
    id_map_init(&grid->host_places, &grid->region, host_room, 0);
    if (grid->region.failed) {
        return false;
    }
    add_hosts(grid, network);
    listed = network->is_group ? MIN(listed, grid->host_count) : 0;
    uint32_t path_room = network_cell_count(network) + listed * listed + 1;
    grid->paths = REGION_ARRAY(&grid->region, struct grid_path, path_room);
    id_map_init(&grid->path_places, &grid->region, path_room, 0);
    if (grid->region.failed) {
        return false;
    }
    for (uint32_t i = 0; i < network_cell_count(network); i++) {
        const struct path_figures *path = network_cell(network, i);
        if (path->from != path->to || address_is_loopback(path->from)) {
            add_path(grid, id_map_get(&grid->host_places, path->from),
                     id_map_get(&grid->host_places, path->to), path);
        }
    }
    if (network->is_group) {
        add_unheard_paths(grid);
    }
    return true;
}

void path_grid_release(struct path_grid *grid)
{
    region_release(&grid->region);
}

struct slow_time slow_one_way(const struct path_figures *path)
{
    const struct delay_figures *delay = &path->delay;
    return (struct slow_time){p99_is_known(delay->count) ? delay->p99_ns : delay->max_ns,
                              delay->count, true};
}

static struct slow_time slower(struct slow_time one, struct slow_time other)
{
    return other.samples > 0 && (one.samples == 0 || other.ns > one.ns) ? other : one;
}

static struct slow_time there_and_back(const struct path_figures *there, uint64_t back_ns)
{
    struct slow_time time = slow_one_way(there);
    time.ns += back_ns;
    return time;
}

struct slow_time path_grid_load_round_trip(const struct path_grid *grid,
                                           const struct grid_path *path)
{
    const struct grid_path *back = path_grid_back(grid, path);
    if (back == NULL || back->figures->delay.count == 0 || path->figures->delay.count == 0) {
        return (struct slow_time){0};
    }
    return slower(there_and_back(path->figures, back->figures->delay.p50_ns),
                  there_and_back(back->figures, path->figures->delay.p50_ns));
}

/* Where no load comes back, half of the side channel's round trip stands in for the way back. */
static struct slow_time seen_from_one_end(const struct path_figures *path, bool has_load_back)
{
    const struct round_trips *trips = &path->round_trips;
    struct slow_time side = {p99_is_known(trips->count) ? trips->p99_ns : trips->max_ns,
                             trips->count, false};
    return has_load_back ? side : slower(side, there_and_back(path, trips->p50_ns / 2));
}

struct slow_time path_grid_round_trip(const struct path_grid *grid, const struct grid_path *path)
{
    const struct grid_path *back = path_grid_back(grid, path);
    struct slow_time load = path_grid_load_round_trip(grid, path);
    struct slow_time worst = slower(load, seen_from_one_end(path->figures, load.samples > 0));
    return back != NULL ? slower(worst, seen_from_one_end(back->figures, load.samples > 0)) : worst;
}

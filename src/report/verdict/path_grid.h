/* Every host and path of a run, indexed, with the paths that are dead without leaving a trace. */
#pragma once

#include "base/id_map.h"
#include "base/statistics/network_figures.h"

struct grid_host {
    ip_address address;
    const char *name; /* or NULL */
    enum host_presence presence;
    bool is_expected; /* to give figures; otherwise it was only heard by a host that did */
    bool has_sent;
    bool has_result; /* of its own, among those that the figures come from */
    unsigned caveats;
    uint32_t paths_in;
    uint32_t paths_out;
};

struct grid_path {
    uint32_t from; /* places in `hosts` */
    uint32_t to;
    const struct path_figures *figures;
};

struct path_grid {
    struct grid_host *hosts; /* in order of address */
    uint32_t host_count;
    struct grid_path *paths; /* a host's path to itself only on loopback */
    uint32_t path_count;
    struct id_map host_places;
    struct id_map path_places;
    struct region region;
};

/* It points into `network`. False when memory runs out; release it either way. */
bool path_grid_fill(struct path_grid *grid, const struct network_figures *network);
void path_grid_release(struct path_grid *grid);

/* Whether, on a group, the second gave all its figures and the first is a swarm that sent. */
bool path_grid_expects(const struct path_grid *grid, uint32_t from, uint32_t to);

/* NULL if it has no figures. */
const struct grid_path *path_grid_at(const struct path_grid *grid, uint32_t from, uint32_t to);
const struct grid_path *path_grid_between(const struct path_grid *grid, ip_address from,
                                          ip_address to);

static inline const struct grid_path *path_grid_back(const struct path_grid *grid,
                                                     const struct grid_path *path)
{
    return path_grid_at(grid, path->to, path->from);
}

/* The 99th percentile, or the slowest of too few samples for one. */
struct slow_time {
    uint64_t ns;
    uint64_t samples; /* zero if it is unknown */
    bool is_of_load;
};

struct slow_time slow_one_way(const struct path_figures *path);

/* The slow time one way and the median back, whichever way round is longer. */
struct slow_time path_grid_load_round_trip(const struct path_grid *grid,
                                           const struct grid_path *path);

/* The worse of the load's round trip and the side channel's, as either end measured them. */
struct slow_time path_grid_round_trip(const struct path_grid *grid, const struct grid_path *path);

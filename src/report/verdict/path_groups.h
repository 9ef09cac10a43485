/* Folds paths that share a fault into the few groups that point at its place. */
#pragma once

#include "report/verdict/findings.h"

enum {
    PATH_GROUPS_MAX = 6
};

struct path_group {
    struct note subject; /* "Everything into 10.0.0.3 (2 paths)" */
    uint32_t count;
    const struct grid_path *worst;
    double highest;
    double lowest;
    bool is_one_way; /* it is one path, and the way back does not share its fault */
};

/*
 * `values` has one for each of the grid's paths: how bad it is, or a negative number if it does not
 * have the fault. Returns how many groups there are, or -1 when memory runs out.
 */
int path_groups_fold(const struct path_grid *grid, const double *values,
                     struct path_group groups[PATH_GROUPS_MAX]);

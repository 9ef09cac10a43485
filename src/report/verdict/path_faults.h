/* What can be wrong with one path, and whether that fails the run. */
#pragma once

#include "report/verdict/findings.h"

/* A path has at most one of those up to FAULT_LOSS, which explain what it lost. */
enum path_fault {
    FAULT_TOO_BIG,
    FAULT_FILTERED,
    FAULT_DEAD,
    FAULT_CUT,
    FAULT_SILENT,
    FAULT_LOSS_UNKNOWN,
    FAULT_CORRUPTED,
    FAULT_OUTAGE,
    FAULT_LOSS,

    FAULT_SLOW,
    FAULT_DELAY_UNKNOWN,
    FAULT_UNICAST_LOST,
    FAULT_REMARKED,
    FAULT_DUPLICATED,
    FAULT_REORDERED,
    PATH_FAULTS,
};

struct fault_reading {
    double
        value; /* a share of the traffic, or seconds for FAULT_SLOW; negative without the fault */
    bool fails;
};

struct fault_reading path_fault_read(const struct findings *findings, const struct grid_path *path,
                                     enum path_fault fault);

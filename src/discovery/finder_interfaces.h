/* The interfaces on which games are looked for. */
#pragma once

#include "net/interfaces/interface.h"

enum {
    FINDER_INTERFACES_MAX = 16, /* in each family, the best */
};

/* Only the one called `name`, unless that is NULL. Returns how many there are now. */
size_t finder_interfaces_list(const char *name, bool skips_loopback,
                              struct interface usable[2 * FINDER_INTERFACES_MAX]);

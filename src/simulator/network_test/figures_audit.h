/* Holds every host's matrix and timeline to the network's own books. */
#pragma once

#include "simulator/network_test/test_host.h"
#include "simulator/run.h"

/* False, with the world's failure set, at the first wrong figure. It sorts the books' delays. */
bool figures_audit(struct test_world *world, struct network_test_account *account);

/* Whether every host ended, and can reach every other to the end, if only through third hosts. */
bool figures_can_reach_all(const struct test_world *world);

/* The delay that `share` of a path's load stayed within. The path must have sorted delays. */
uint64_t booked_delay_ns(const struct path_books *books, double share);

/* The least that a host which began to listen late can tell was lost. */
uint64_t booked_visible_loss(const struct test_world *world, uint32_t from, uint32_t to);

/* Holds every host's verdict to the network's own books: no broken one passes, no sound one fails.
 */
#pragma once

#include "simulator/network_test/test_host.h"
#include "simulator/run.h"

/* After figures_audit. False, with the world's failure set, at the first wrong verdict. */
bool verdict_audit(struct test_world *world, struct network_test_account *account);

/* Works out who should have been in a test, and puts their rows together as one matrix. */
#pragma once

#include "control/network_test/matrix.h"
#include "control/side_channel/channel.h"

/* Adds `attendees`, `missing_hosts` and `matrix` to our own paths. False when memory runs out. */
bool attendance_describe(const struct side_channel *channel, const struct matrix *matrix,
                         uint64_t now_ns, struct network_figures *figures);

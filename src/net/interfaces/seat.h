/*
 * Tells a player that has restarted from a namesake on the same machine. A seat is a name that the
 * kernel gives to one process at a time, and frees however that process ends.
 */
#pragma once

#include <stdint.h>

/* All zero is none. */
struct seat {
    uint64_t id; /* the same for whoever has this seat next, and for no other seat anywhere */
    int fd;
};

/* Takes this user's first free seat for players of that name. It has none if that fails. */
void seat_take(struct seat *seat, const char *name);
void seat_release(struct seat *seat);

/*
 * Tells a player that has restarted from a namesake on the same machine. A lock is a name that the
 * kernel gives to one process at a time, and frees however that process ends.
 */
#pragma once

#include <stdint.h>

/* All zero is none. */
struct name_lock {
    uint64_t id; /* the same for whoever has this lock next, and for no other lock anywhere */
    int fd;
};

/* Takes this user's first free lock for players of that name. It has none if that fails. */
void name_lock_take(struct name_lock *lock, const char *name);
void name_lock_release(struct name_lock *lock);

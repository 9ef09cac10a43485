/* Waits that another program may never end, such as for a name server or for a pipe's reader. */
#pragma once

#include "base/error.h"

/* Is asked now and then whether to go on. `news` is NULL, except once when a wait has grown long.
 */
typedef bool long_wait_observer(const char *news);

/* For the whole process, before it has threads. Without one, waits are silent and go on. */
void long_wait_observe(long_wait_observer *observer);

/*
 * Calls `is_over` until it is true. False if the observer gave up first. `doing` is such as
 * "looking up 'a'".
 */
bool long_wait(bool (*is_over)(void *context), void *context, const char *doing,
               struct error *error);

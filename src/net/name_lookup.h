/* Looking up a host's name, in a wait that can be told of and given up. */
#pragma once

#include "base/error.h"

#include <netdb.h>

/* Free the result with freeaddrinfo. NULL on failure, with only the cause in `error`. */
struct addrinfo *name_look_up(const char *name, struct error *error);

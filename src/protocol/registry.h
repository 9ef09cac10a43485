/* The list of all protocols. */
#pragma once

#include "protocol/protocol.h"

/* Ends with NULL. The first is the default. */
extern const struct protocol *const protocols[];

/* Ignores letter case. NULL if there is none of that name. */
const struct protocol *protocol_find(const char *name);

const struct protocol *protocol_first_with_server(void);

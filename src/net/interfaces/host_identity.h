/* Tells hosts apart where their addresses do not. */
#pragma once

#include <stdint.h>

/*
 * The same for all the processes that share this network stack, until the machine is restarted, and
 * almost surely different for any other. Zero if /proc does not say.
 */
uint32_t host_identity(void);

/* Reverse-path filtering: the kernel drops a packet whose sender it would reach another way. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

bool reverse_path_is_filtered(const char *interface);

/* Packets dropped so far, on all interfaces. Zero if the kernel does not say. */
uint64_t reverse_path_drops(void);

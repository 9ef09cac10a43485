/* Fetches into the cache what a batch of packets will need, so that the misses overlap. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* As `prefetch` in protocol/protocol.h. `state` is a `struct cs244b`. */
void cs244b_prefetch(const void *state, const uint8_t *first, size_t stride, uint32_t count);

/* The simulated LAN. Node N has the address 10.0.0.0 plus N + 1. */
#pragma once

#include "sim/world.h"

static inline endpoint network_endpoint(uint32_t node)
{
    return endpoint_of((10U << 24) + node + 1, 5244);
}

void network_send(struct sim_node *from, endpoint to, const uint8_t *bytes, size_t length);

/* Delivers packets in order of time, moving the world's clock to each. */
void network_deliver_until(struct world *world, uint64_t end_ns);

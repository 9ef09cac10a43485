/* The simulated LAN. Node N has the address 10.0.0.0 plus N + 1. */
#pragma once

#include "simulator/world.h"

#define LAN_DELAY_NS (100 * NS_PER_US)

static inline endpoint network_endpoint(uint32_t node)
{
    return endpoint_of((10U << 24) + node + 1, 5244);
}

static inline uint32_t network_node_at(endpoint address)
{
    return (uint32_t)(endpoint_address(address) - endpoint_address(network_endpoint(0)));
}

void network_tell(const struct sim_node *node, enum datagram_fate fate, struct packet packet);

bool network_is_cut(const struct sim_node *from, const struct sim_node *to);

/* Hands a packet to the node's protocol, and accounts for it. */
enum verdict network_apply(struct sim_node *node, const struct packet *packet, uint64_t sent_ns);

void network_send(struct sim_node *from, endpoint to, const uint8_t *bytes, size_t length);

/* Delivers packets in order of time, moving the world's clock to each. */
void network_deliver_until(struct world *world, uint64_t end_ns);

/* Delivers the frames of TCP streams to the protocol, through the injected faults. */
#pragma once

#include "engine/simulation/packet_delivery.h"

/* Each returns how many frames it dealt with. */
uint32_t stream_delivery_take(struct delivery *delivery, const struct receive_buffer *received,
                              uint64_t now_ns);
uint32_t stream_delivery_release_delayed(struct delivery *delivery, uint32_t limit,
                                         uint64_t now_ns);

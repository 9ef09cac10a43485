/*
 * What drivers and protocols agree on about streams. A stream carries frames, whole and in order:
 *
 *   | length 2, big-endian, from 1 to FRAME_MAX | that many bytes |
 *
 * It is named by the IPv4 endpoint at its far end, with a number of the driver's above that.
 */
#pragma once

#include "base/endpoint.h"

enum {
    FRAME_PREFIX = 2,
    FRAME_MAX = 4096,
    STREAMS_MAX = 1024,                  /* at one node */
    STREAM_NUMBERS = ADDRESS_IPV6 >> 32, /* a higher one would read as an IPv6 address */
};

enum closure {
    CLOSURE_BY_PEER,     /* it was closed or reset, which a living peer's may be too */
    CLOSURE_REFUSED,     /* a call reached the peer's machine, and nothing listens there */
    CLOSURE_UNREACHABLE, /* the network gave up, or a frame stopped halfway */
    CLOSURE_MISCONDUCT,  /* it sent a bad frame, or no first one, or would not read ours */
};

static inline endpoint stream_of(uint32_t number, endpoint far_end)
{
    return (endpoint)number << 48 | far_end;
}

static inline uint32_t stream_number(endpoint stream)
{
    return (uint32_t)(stream >> 48);
}

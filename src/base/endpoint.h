/* An address and a port in one number, so that pure code can hold and compare them. */
#pragma once

#include "base/ip_address.h"

#include <stdio.h>

typedef uint64_t endpoint;

enum {
    ENDPOINT_TEXT_SIZE = ADDRESS_TEXT_SIZE + 8
};

static inline endpoint endpoint_of(ip_address address, uint16_t port)
{
    return address << 16 | port;
}

/* Above an IPv4 address there may be a stream's number (stream_framing.h). */
static inline ip_address endpoint_address(endpoint at)
{
    return address_is_ipv6(at >> 16) ? at >> 16 : (uint32_t)(at >> 16);
}

static inline uint16_t endpoint_port(endpoint at)
{
    return (uint16_t)at;
}

/* As 10.0.0.1:5244 or [fe80::1]:5244. */
static inline const char *endpoint_text(endpoint at, char text[ENDPOINT_TEXT_SIZE])
{
    char address[ADDRESS_TEXT_SIZE];
    bool is_ipv6 = address_is_ipv6(endpoint_address(at));
    snprintf(text, ENDPOINT_TEXT_SIZE, "%s%.45s%s:%u", is_ipv6 ? "[" : "",
             address_text(endpoint_address(at), address), is_ipv6 ? "]" : "", endpoint_port(at));
    return text;
}

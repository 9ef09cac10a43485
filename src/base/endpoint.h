/* An IPv4 address and port in one number, so that pure code can hold and compare them. */
#pragma once

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

typedef uint64_t endpoint;

enum {
    ENDPOINT_TEXT_SIZE = 24
};

/* Both in host byte order. */
static inline endpoint endpoint_of(uint32_t address, uint16_t port)
{
    return (endpoint)address << 16 | port;
}

static inline uint32_t endpoint_address(endpoint at)
{
    return (uint32_t)(at >> 16);
}

static inline uint16_t endpoint_port(endpoint at)
{
    return (uint16_t)at;
}

static inline bool address_is_loopback(uint32_t address)
{
    return address >> 24 == 127;
}

static inline const char *address_text(uint32_t address, char text[ENDPOINT_TEXT_SIZE])
{
    snprintf(text, ENDPOINT_TEXT_SIZE, "%u.%u.%u.%u", address >> 24, address >> 16 & 255,
             address >> 8 & 255, address & 255);
    return text;
}

static inline const char *endpoint_text(endpoint at, char text[ENDPOINT_TEXT_SIZE])
{
    char address[ENDPOINT_TEXT_SIZE];
    snprintf(text, ENDPOINT_TEXT_SIZE, "%.15s:%u", address_text(endpoint_address(at), address),
             endpoint_port(at));
    return text;
}

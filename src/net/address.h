/* Endpoints as the kernel and the user write them. */
#pragma once

#include "base/endpoint.h"
#include "base/error.h"

#include <netinet/in.h>

static inline struct sockaddr_in endpoint_to_socket(endpoint at)
{
    return (struct sockaddr_in){
        .sin_family = AF_INET,
        .sin_port = htons(endpoint_port(at)),
        .sin_addr = {htonl(endpoint_address(at))},
    };
}

static inline endpoint endpoint_from_socket(const struct sockaddr_in *address)
{
    return endpoint_of(ntohl(address->sin_addr.s_addr), ntohs(address->sin_port));
}

static inline bool address_is_multicast(uint32_t address)
{
    return address >> 28 == 0xe;
}

static inline bool socket_set(int fd, int level, int name, int value)
{
    return setsockopt(fd, level, name, &value, sizeof value) == 0;
}

/* The code point is the top six bits of what was the type of service. */
static inline void socket_mark(int fd, uint8_t dscp)
{
    socket_set(fd, IPPROTO_IP, IP_TOS, dscp << 2);
}

/* Binds, and fills in the port if it was zero. */
bool socket_bind(int fd, endpoint *local, struct error *error);

/* Looks up a host's name, or reads its address. It may block. */
bool address_resolve(const char *host, uint32_t *address, struct error *error);

/* Reads dotted decimal. */
bool address_parse(const char *text, uint32_t *address);

/* Endpoints as the kernel takes them, and the socket calls that depend on their family. */
#pragma once

#include "base/endpoint.h"
#include "base/error.h"

#include <netinet/in.h>

union socket_address {
    struct sockaddr any;
    struct sockaddr_in ipv4;
    struct sockaddr_in6 ipv6;
};

static inline int address_family(ip_address address)
{
    return address_is_ipv6(address) ? AF_INET6 : AF_INET;
}

/* Returns its length. */
static inline socklen_t endpoint_to_socket(endpoint at, union socket_address *out)
{
    ip_address address = endpoint_address(at);
    if (!address_is_ipv6(address)) {
        out->ipv4 = (struct sockaddr_in){.sin_family = AF_INET,
                                         .sin_port = htons(endpoint_port(at)),
                                         .sin_addr = {htonl((uint32_t)address)}};
        return sizeof out->ipv4;
    }
    out->ipv6 = (struct sockaddr_in6){.sin6_family = AF_INET6};
    out->ipv6.sin6_scope_id = address_to_bytes(address, out->ipv6.sin6_addr.s6_addr);

    /* The kernel would take an address that we have forgotten for this machine; no port stops it.
     */
    out->ipv6.sin6_port =
        IN6_IS_ADDR_UNSPECIFIED(&out->ipv6.sin6_addr) ? 0 : htons(endpoint_port(at));
    return sizeof out->ipv6;
}

static inline endpoint endpoint_from_socket(const union socket_address *from)
{
    return from->any.sa_family == AF_INET6
               ? endpoint_of(
                     address_from_bytes(from->ipv6.sin6_addr.s6_addr, from->ipv6.sin6_scope_id),
                     ntohs(from->ipv6.sin6_port))
               : endpoint_of(ntohl(from->ipv4.sin_addr.s_addr), ntohs(from->ipv4.sin_port));
}

static inline bool socket_set(int fd, int level, int name, int value)
{
    return setsockopt(fd, level, name, &value, sizeof value) == 0;
}

/* The code point is the top six bits of what was the type of service. */
static inline void socket_mark(int fd, uint8_t dscp)
{
    socket_set(fd, IPPROTO_IP, IP_TOS, dscp << 2);
    socket_set(fd, IPPROTO_IPV6, IPV6_TCLASS, dscp << 2);
}

/* IPv6's privacy addresses are renewed at any moment, and one host would then seem to be two. */
void socket_prefer_stable_source(int fd);

enum {
    FIXED_UDP_PORT = 5245 /* the side channel's, which no option moves */
};

/* Binds, and fills in the port if it was zero. Address zero is any, in the socket's family. */
bool socket_bind(int fd, endpoint *local, struct error *error);

/* Whether nothing on this machine listens on that UDP port, at any address. */
bool udp_port_is_free(uint16_t port);

/* Sends one datagram, for those who send too few to batch. A failure sets errno. */
bool socket_send(int fd, endpoint to, const uint8_t *bytes, size_t length);

enum {
    ADDRESSES_OFFERED_MAX = 16
};

struct address_list {
    size_t count;
    ip_address items[ADDRESSES_OFFERED_MAX];
};

/* Looks up a host's name, or reads its address. Reachable IPv4 comes first. It may block. */
bool address_resolve(const char *host, struct address_list *addresses, struct error *error);

/*
 * The address that this machine would send to `to` from, through that interface if its index is not
 * zero. Zero, with errno set, if there is no route. Nothing is sent.
 */
ip_address address_facing(ip_address to, int interface);

/* The MTU of that route, which may have been learnt from a router. Zero if there is no route. */
uint32_t address_route_mtu(ip_address to, int interface);

/* Throws away the errors that IP_RECVERR has queued, which would fill the socket buffer. */
void socket_forget_errors(int fd);

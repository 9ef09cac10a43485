/* Resolving addresses, binding to them and sending to them. */
#include "net/address.h"

#include "net/name_lookup.h"

#include <errno.h>
#include <linux/in6.h>
#include <string.h>
#include <unistd.h>

static ip_address address_in(const struct addrinfo *found)
{
    union socket_address copy = {0};
    memcpy(&copy, found->ai_addr, found->ai_addrlen);
    return endpoint_address(endpoint_from_socket(&copy));
}

static void offer(struct address_list *addresses, ip_address address)
{
    bool is_new = addresses->count < ADDRESSES_OFFERED_MAX;
    for (size_t i = 0; i < addresses->count; i++) {
        is_new = is_new && addresses->items[i] != address;
    }
    if (is_new) {
        address_keep(address);
        addresses->items[addresses->count++] = address;
    }
}

bool address_resolve(const char *host, struct address_list *addresses, struct error *error)
{
    struct error cause;
    struct addrinfo *found = name_look_up(host, &cause);
    if (found == NULL) {
        return FAIL(error, "cannot find the host '%.80s': %.200s; give its address", host,
                    cause.text);
    }
    *addresses = (struct address_list){0};
    for (const struct addrinfo *each = found; each != NULL; each = each->ai_next) {
        if (each->ai_family == AF_INET && address_facing(address_in(each), 0) != 0) {
            offer(addresses, address_in(each));
        }
    }
    for (const struct addrinfo *each = found; each != NULL; each = each->ai_next) {
        offer(addresses, address_in(each));
    }
    freeaddrinfo(found);
    return true;
}

void socket_prefer_stable_source(int fd)
{
    socket_set(fd, IPPROTO_IPV6, IPV6_ADDR_PREFERENCES, IPV6_PREFER_SRC_PUBLIC);
}

/* A socket that has looked up its route, and sent nothing. -1, with errno set, if there is none. */
static int open_route(ip_address to, int interface, bool may_broadcast)
{
    union socket_address address;
    socklen_t length = endpoint_to_socket(endpoint_of(to, 1), &address);
    int fd = socket(address.any.sa_family, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        return -1;
    }
    socket_set(fd, SOL_SOCKET, SO_BROADCAST, may_broadcast);
    socket_prefer_stable_source(fd);
    if (interface != 0) {
        socket_set(fd, SOL_SOCKET, SO_BINDTOIFINDEX, interface);
        socket_set(fd, IPPROTO_IPV6, IPV6_MULTICAST_IF, interface);
    }
    if (connect(fd, &address.any, length) == 0) {
        return fd;
    }
    int cause = errno;
    close(fd);
    errno = cause;
    return -1;
}

ip_address address_facing(ip_address to, int interface)
{
    int fd = open_route(to, interface, false);
    if (fd < 0) {
        return 0;
    }
    union socket_address address = {0};
    getsockname(fd, &address.any, &(socklen_t){sizeof address});
    close(fd);
    ip_address own = endpoint_address(endpoint_from_socket(&address));
    address_keep(own);
    return own;
}

uint32_t address_route_mtu(ip_address to, int interface)
{
    int fd = open_route(to, interface, true);
    if (fd < 0) {
        return 0;
    }
    int mtu = 0;
    bool is_ipv6 = address_is_ipv6(to);
    getsockopt(fd, is_ipv6 ? IPPROTO_IPV6 : IPPROTO_IP, is_ipv6 ? IPV6_MTU : IP_MTU, &mtu,
               &(socklen_t){sizeof mtu});
    close(fd);
    return (uint32_t)mtu;
}

static const char *advise_on_port(int fd, uint16_t port)
{
    int type = 0;
    getsockopt(fd, SOL_SOCKET, SO_TYPE, &type, &(socklen_t){sizeof type});
    return type == SOCK_DGRAM && port == FIXED_UDP_PORT
               ? "; the side channel's port is fixed, and `sudo ss -ulpn` shows what holds it"
               : "; choose another --port";
}

bool socket_bind(int fd, endpoint *local, struct error *error)
{
    union socket_address address;
    socklen_t length = endpoint_to_socket(*local, &address);
    int family = AF_INET;
    getsockopt(fd, SOL_SOCKET, SO_DOMAIN, &family, &(socklen_t){sizeof family});
    if (family == AF_INET6 && endpoint_address(*local) == 0) {
        address.ipv6 = (struct sockaddr_in6){.sin6_family = AF_INET6,
                                             .sin6_port = htons(endpoint_port(*local))};
        length = sizeof address.ipv6;
    }
    if (bind(fd, &address.any, length) != 0 || getsockname(fd, &address.any, &length) != 0) {
        int cause = errno;
        char text[ENDPOINT_TEXT_SIZE];
        return FAIL(
            error, "cannot listen on %s: %s%s", endpoint_text(*local, text), strerror(cause),
            cause == EADDRINUSE || cause == EACCES ? advise_on_port(fd, endpoint_port(*local))
                                                   : "");
    }
    *local = endpoint_from_socket(&address);
    return true;
}

bool udp_port_is_free(uint16_t port)
{
    endpoint local = endpoint_of(0, port);
    int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    bool is_free = fd >= 0 && socket_bind(fd, &local, &(struct error){0});
    if (fd >= 0) {
        close(fd);
    }
    return is_free;
}

bool socket_send(int fd, endpoint to, const uint8_t *bytes, size_t length)
{
    union socket_address address;
    socklen_t address_length = endpoint_to_socket(to, &address);
    for (int tries = 0; tries < 2; tries++) { /* an error may be an earlier datagram's, from ICMP */
        if (sendto(fd, bytes, length, MSG_DONTWAIT, &address.any, address_length) >= 0) {
            return true;
        }
        int cause = errno;
        socket_forget_errors(fd);
        errno = cause;
    }
    return false;
}

/* Bounded, since ICMP errors could come as fast as they are read. */
void socket_forget_errors(int fd)
{
    enum {
        ERRORS_AT_A_TIME = 4096
    };
    char byte;
    for (int i = 0; i < ERRORS_AT_A_TIME && recv(fd, &byte, 1, MSG_ERRQUEUE | MSG_DONTWAIT) >= 0;
         i++) {
    }
}

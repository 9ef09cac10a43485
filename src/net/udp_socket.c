/* Opening the socket and joining the group. */
#include "net/udp_socket.h"

#include "base/units.h"
#include "net/address.h"
#include "net/called_addresses.h"
#include "net/entropy.h"
#include "net/source_filter.h"
#include "net/stamp_clock.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/if_packet.h>
#include <linux/sock_diag.h>
#include <netinet/udp.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Root may pass the system's cap; for others the kernel quietly applies it. */
static void enlarge_buffers(struct udp_socket *udp)
{
    if (!socket_set(udp->fd, SOL_SOCKET, SO_RCVBUFFORCE, UDP_BUFFER_WANTED_BYTES)) {
        socket_set(udp->fd, SOL_SOCKET, SO_RCVBUF, UDP_BUFFER_WANTED_BYTES);
    }
    if (!socket_set(udp->fd, SOL_SOCKET, SO_SNDBUFFORCE, UDP_BUFFER_WANTED_BYTES)) {
        socket_set(udp->fd, SOL_SOCKET, SO_SNDBUF, UDP_BUFFER_WANTED_BYTES);
    }
    int doubled = 0;
    getsockopt(udp->fd, SOL_SOCKET, SO_RCVBUF, &doubled, &(socklen_t){sizeof doubled});
    udp->socket_buffer_bytes = doubled / 2; /* the kernel reports it with its own overhead */
}

static bool is_ipv6(const struct udp_config *config)
{
    return address_is_ipv6(endpoint_address(config->group));
}

static bool is_multicast(const struct udp_config *config)
{
    return address_is_multicast(endpoint_address(config->group));
}

/*
 * By interface index, which needs no route and outlasts a change of address. Loopback goes by its
 * address alone, since qemu-user garbles the index.
 */
static bool set_ipv4_membership(const struct udp_socket *udp, int option)
{
    bool loopback = udp->config.interface.kind == INTERFACE_LOOPBACK;
    struct ip_mreqn request = {
        .imr_multiaddr = {htonl((uint32_t)endpoint_address(udp->config.group))},
        .imr_address = {htonl(loopback ? INADDR_LOOPBACK : INADDR_ANY)},
        .imr_ifindex = udp->config.interface.index,
    };
    return setsockopt(udp->fd, IPPROTO_IP, option, &request,
                      loopback ? sizeof(struct ip_mreq) : sizeof request) == 0;
}

static bool set_membership(const struct udp_socket *udp, bool is_member)
{
    if (!is_ipv6(&udp->config)) {
        return set_ipv4_membership(udp, is_member ? IP_ADD_MEMBERSHIP : IP_DROP_MEMBERSHIP);
    }
    struct ipv6_mreq request = {.ipv6mr_interface = (unsigned)udp->config.interface.index};
    address_to_bytes(endpoint_address(udp->config.group), request.ipv6mr_multiaddr.s6_addr);
    return setsockopt(udp->fd, IPPROTO_IPV6, is_member ? IPV6_JOIN_GROUP : IPV6_LEAVE_GROUP,
                      &request, sizeof request) == 0;
}

bool udp_lacks_sources(const struct udp_config *config)
{
    return config->source_count == 0 && config->relay == 0 &&
           group_is_source_specific(endpoint_address(config->group));
}

static bool join_group(const struct udp_socket *udp, struct error *error)
{
    const struct udp_config *config = &udp->config;
    ip_address group = endpoint_address(config->group);
    if (config->source_count > 0 && group_is_source_specific(group)) {
        return source_filter_join(udp->fd, group, &config->interface, config->sources,
                                  config->source_count, error);
    }
    return set_membership(udp, true) || group_explain_refusal(errno, group, error);
}

/* Whether it hears groups that only other sockets on this machine have joined. */
static bool hear_all_groups(const struct udp_socket *udp, bool hears)
{
    return is_ipv6(&udp->config) ? socket_set(udp->fd, IPPROTO_IPV6, IPV6_MULTICAST_ALL, hears)
                                 : socket_set(udp->fd, IPPROTO_IP, IP_MULTICAST_ALL, hears);
}

/* Before Linux 5.7 only root may bind to a device. A multicast game can do without. */
static void bind_to_interface(struct udp_socket *udp)
{
    const struct interface *interface = &udp->config.interface;
    udp->is_bound =
        socket_set(udp->fd, SOL_SOCKET, SO_BINDTOIFINDEX, interface->index) ||
        setsockopt(udp->fd, SOL_SOCKET, SO_BINDTODEVICE, interface->name, IF_NAMESIZE) == 0;
}

static bool aim_at_group(const struct udp_socket *udp)
{
    const struct udp_config *config = &udp->config;
    if (!is_multicast(config)) {
        return udp->is_bound && socket_set(udp->fd, SOL_SOCKET, SO_BROADCAST, 1);
    }
    socket_set(udp->fd, IPPROTO_IP, IP_MULTICAST_TTL, config->ttl);
    socket_set(udp->fd, IPPROTO_IPV6, IPV6_MULTICAST_HOPS, config->ttl);
    return (is_ipv6(config)
                ? socket_set(udp->fd, IPPROTO_IPV6, IPV6_MULTICAST_IF, config->interface.index)
                : set_ipv4_membership(udp, IP_MULTICAST_IF)) ||
           udp->is_bound;
}

static bool check_group(const struct udp_config *config, struct error *error)
{
    const struct interface *interface = &config->interface;
    ip_address address = endpoint_address(config->group);
    char texts[2][ADDRESS_TEXT_SIZE];
    if (address_is_multicast(address) || interface_is_broadcast(interface, address)) {
        return true;
    }
    return address_is_ipv6(address)
               ? FAIL(error, "--group %s is not multicast; use one such as ff15::1234",
                      address_text(address, texts[0]))
               : FAIL(error,
                      "--group %s is not multicast; use one from 224.0.0.0 to 239.255.255.255, or "
                      "%s to broadcast on %s",
                      address_text(address, texts[0]),
                      address_text(interface_broadcast(interface), texts[1]), interface->name);
}

/* Bound to the group, and deaf to all others, it does not hear another game on the same port. */
static bool enter_group(struct udp_socket *udp, struct error *error)
{
    const struct udp_config *config = &udp->config;
    socket_set(udp->fd, SOL_SOCKET, SO_REUSEADDR, !config->only_sends);
    hear_all_groups(udp, false);
    bind_to_interface(udp);
    udp->config.local = config->only_sends ? 0 : config->group;
    if (!check_group(config, error) || !socket_bind(udp->fd, &udp->config.local, error)) {
        return false;
    }
    struct error cause;
    char text[ADDRESS_TEXT_SIZE];
    return ((aim_at_group(udp) || FAIL(&cause, "%s; see `mazewar doctor`", strerror(errno))) &&
            (!is_multicast(config) || config->only_sends || join_group(udp, &cause))) ||
           FAIL(error, "cannot join %s on %s: %.200s",
                address_text(endpoint_address(config->group), text), config->interface.name,
                cause.text);
}

/* A server that listens on every address takes both families, where the kernel has both. */
static int open_descriptor(const struct udp_config *config)
{
    const int type = SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC;
    ip_address local = config->is_unicast ? endpoint_address(config->local) : 0;
    ip_address known = local != 0           ? local
                       : config->relay != 0 ? endpoint_address(config->relay)
                                            : endpoint_address(config->group);
    if (known != 0) {
        return socket(address_family(known), type, 0);
    }
    int fd = socket(AF_INET6, type, 0);
    socket_set(fd, IPPROTO_IPV6, IPV6_V6ONLY, 0);
    return fd >= 0 ? fd : socket(AF_INET, type, 0);
}

/* It has no address of its own, so it carries on when the machine's changes. */
static bool open_to_relay(struct udp_socket *udp, struct error *error)
{
    ip_address relay = endpoint_address(udp->config.relay);
    udp->member = entropy_next();
    udp->destination = udp->config.relay;
    udp->config.local = address_is_loopback(relay) ? endpoint_of(address_facing(relay, 0), 0) : 0;
    if (!udp->config.may_roam && !address_is_loopback(relay)) {
        bind_to_interface(udp);
    }
    return socket_bind(udp->fd, &udp->config.local, error);
}

/* On every address it would also hear the groups that others here have joined on its port. */
static bool open_unicast(struct udp_socket *udp, struct error *error)
{
    socket_set(udp->fd, IPPROTO_IP, IP_MULTICAST_ALL, 0);
    socket_set(udp->fd, IPPROTO_IPV6, IPV6_MULTICAST_ALL, 0);
    if (udp->config.group == 0 && endpoint_address(udp->config.local) == 0) {
        socket_set(udp->fd, IPPROTO_IP, IP_PKTINFO, 1);
        socket_set(udp->fd, IPPROTO_IPV6, IPV6_RECVPKTINFO, 1);
        udp->called = called_addresses_create();
        if (udp->called == NULL) {
            return FAIL(error, "out of memory");
        }
    }
    return socket_bind(udp->fd, &udp->config.local, error);
}

/* PROBE ignores what routers have said, so the path stays under test, and is the one to blame. */
void udp_forbid_fragments(const struct udp_socket *udp, bool forbids)
{
    socket_set(udp->fd, IPPROTO_IP, IP_MTU_DISCOVER,
               forbids ? IP_PMTUDISC_PROBE : IP_PMTUDISC_WANT);
    socket_set(udp->fd, IPPROTO_IPV6, IPV6_MTU_DISCOVER,
               forbids ? IPV6_PMTUDISC_PROBE : IPV6_PMTUDISC_WANT);
    socket_set(udp->fd, IPPROTO_IPV6, IPV6_DONTFRAG, forbids);
}

bool udp_open(struct udp_socket *udp, const struct udp_config *config, struct error *error)
{
    *udp = (struct udp_socket){
        .fd = open_descriptor(config), .config = *config, .destination = config->group};
    if (udp->fd < 0) {
        return FAIL(error, "cannot open a socket: %s", strerror(errno));
    }
    stamp_clock_read();
    socket_prefer_stable_source(udp->fd);
    /* A kernel without these still plays: datagrams come singly, and are stamped when read. */
    socket_set(udp->fd, SOL_SOCKET, SO_TIMESTAMPNS, 1);
    socket_set(udp->fd, IPPROTO_UDP, UDP_GRO, !config->no_offload);
    socket_set(udp->fd, IPPROTO_IP, IP_RECVERR, 1); /* or a send that a queue drops would succeed */
    socket_set(udp->fd, IPPROTO_IPV6, IPV6_RECVERR, 1);
    socket_set(udp->fd, IPPROTO_IP, IP_RECVTOS, !config->ignores_marks);
    socket_set(udp->fd, IPPROTO_IPV6, IPV6_RECVTCLASS, !config->ignores_marks);
    socket_mark(udp->fd, config->dscp);
    if (config->padded_size > 0 || config->bundles) {
        udp_forbid_fragments(udp, true);
    }
    enlarge_buffers(udp);
    socket_set(udp->fd, SOL_SOCKET, SO_REUSEADDR, config->shares_port);
    if (!(config->relay != 0   ? open_to_relay(udp, error)
          : config->is_unicast ? open_unicast(udp, error)
                               : enter_group(udp, error))) {
        udp_close(udp);
        return false;
    }
    return true;
}

void udp_close(struct udp_socket *udp)
{
    if (udp->fd >= 0) {
        close(udp->fd);
        udp->fd = -1;
        free(udp->called);
        udp->called = NULL;
    }
}

bool udp_filter_own(struct udp_socket *udp, uint8_t sender_at, uint64_t sender)
{
    uint32_t at = (uint32_t)sizeof(struct udphdr) + sender_at;
    struct sock_filter code[] = {
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, (uint32_t)(SKF_AD_OFF + SKF_AD_PKTTYPE)),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, PACKET_MULTICAST, 7, 0), /* it came off a wire */
        BPF_STMT(BPF_LD | BPF_W | BPF_LEN, 0),
        BPF_JUMP(BPF_JMP | BPF_JGE | BPF_K, at + 8, 0, 5),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, at),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)(sender >> 32), 0, 3),
        BPF_STMT(BPF_LD | BPF_W | BPF_ABS, at + 4),
        BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, (uint32_t)sender, 0, 1),
        BPF_STMT(BPF_RET | BPF_K, 0),
        BPF_STMT(BPF_RET | BPF_K, UINT32_MAX),
    };
    struct sock_fprog program = {COUNT_OF(code), code};
    if (setsockopt(udp->fd, SOL_SOCKET, SO_ATTACH_FILTER, &program, sizeof program) != 0) {
        return false;
    }
    udp->own.sender = sender;
    udp->own.sender_at = sender_at;
    return true;
}

void udp_leave(struct udp_socket *udp)
{
    set_membership(udp, false);
}

void udp_leave_but_listen(struct udp_socket *udp)
{
    hear_all_groups(udp, udp->is_bound);
    udp_leave(udp);
}

bool udp_rejoin(struct udp_socket *udp)
{
    if (!is_multicast(&udp->config) || udp->config.only_sends) {
        return true;
    }
    udp_leave(udp);
    hear_all_groups(udp, false);
    return join_group(udp, &(struct error){0});
}

bool udp_move(struct udp_socket *udp, const struct interface *interface, struct error *error)
{
    struct udp_config config = udp->config;
    config.interface = *interface;
    if (address_is_ipv6(interface->address) != is_ipv6(&config)) {
        config.group = endpoint_of(config.other_group, endpoint_port(config.group));
        config.other_group = endpoint_address(udp->config.group);
    } else if (interface->index == udp->config.interface.index) {
        udp->config.interface = *interface;
        return udp_rejoin(udp) || FAIL(error, "cannot rejoin the group: %s", strerror(errno));
    }
    return udp_reopen(udp, &config, error);
}

/* Only root may bind a socket to a device twice, so a new socket takes over the descriptor. */
bool udp_reopen(struct udp_socket *udp, const struct udp_config *config, struct error *error)
{
    struct udp_socket fresh;
    if (!udp_open(&fresh, config, error)) {
        return false;
    }
    if (udp->own.sender != 0) {
        udp_filter_own(&fresh, udp->own.sender_at, udp->own.sender);
    }
    udp->earlier_drops = udp_kernel_drops(udp);
    udp->own.sends = 0;
    udp->config.interface = config->interface;
    udp->config.local = fresh.config.local;
    udp->config.group = config->group;
    udp->destination = config->group;
    udp->config.other_group = config->other_group;
    udp->is_bound = fresh.is_bound;
    int old = dup(udp->fd);
    fcntl(fresh.fd, F_SETFL, fcntl(udp->fd, F_GETFL));
    dup3(fresh.fd, udp->fd, O_CLOEXEC);
    shutdown(old, SHUT_RD); /* which wakes its reader */
    close(old);
    udp_close(&fresh);
    return true;
}

void udp_follow(struct udp_socket *udp, const struct interface *interface, endpoint group)
{
    if (interface->index != udp->config.interface.index || group != udp->config.group) {
        struct udp_config config = udp->config;
        config.interface = *interface;
        config.group = group;
        udp_reopen(udp, &config, &(struct error){0});
    }
}

/* Asked for, because SO_RXQ_OVFL tells of a drop only with the next packet that gets through. */
uint32_t udp_kernel_drops(const struct udp_socket *udp)
{
    uint32_t memory[SK_MEMINFO_VARS] = {0};
    getsockopt(udp->fd, SOL_SOCKET, SO_MEMINFO, memory, &(socklen_t){sizeof memory});
    int32_t unexplained = (int32_t)(memory[SK_MEMINFO_DROPS] - udp->own.sends);
    return udp->earlier_drops + (uint32_t)MAX(unexplained, 0);
}

bool udp_is_drained(const struct udp_socket *udp)
{
    struct pollfd watched = {.fd = udp->fd, .events = POLLIN};
    return poll(&watched, 1, 0) <= 0 || !(watched.revents & POLLIN);
}

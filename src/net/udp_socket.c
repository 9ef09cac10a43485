/* Opening the socket and joining the group. */
#include "net/udp_socket.h"

#include "base/units.h"
#include "net/address.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/filter.h>
#include <linux/if_packet.h>
#include <linux/sock_diag.h>
#include <netinet/udp.h>
#include <poll.h>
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

/* By interface index, which needs no route and outlasts a change of address. */
static struct ip_mreqn membership(const struct udp_config *config)
{
    bool loopback = config->interface.kind == INTERFACE_LOOPBACK;
    return (struct ip_mreqn){
        .imr_multiaddr = {htonl(endpoint_address(config->group))},
        .imr_address = {htonl(loopback ? INADDR_LOOPBACK : INADDR_ANY)},
        .imr_ifindex = config->interface.index,
    };
}

static bool is_multicast(const struct udp_config *config)
{
    return address_is_multicast(endpoint_address(config->group));
}

static bool set_membership(const struct udp_socket *udp, int option)
{
    struct ip_mreqn request = membership(&udp->config);
    return setsockopt(udp->fd, IPPROTO_IP, option, &request, sizeof request) == 0;
}

/* Before Linux 5.7 only root may bind to a device. A multicast game can do without. */
static bool join(struct udp_socket *udp)
{
    const struct interface *interface = &udp->config.interface;
    udp->is_bound =
        socket_set(udp->fd, SOL_SOCKET, SO_BINDTOIFINDEX, interface->index) ||
        setsockopt(udp->fd, SOL_SOCKET, SO_BINDTODEVICE, interface->name, IF_NAMESIZE) == 0;
    return is_multicast(&udp->config)
               ? (set_membership(udp, IP_MULTICAST_IF) || udp->is_bound) &&
                     set_membership(udp, IP_ADD_MEMBERSHIP)
               : udp->is_bound && socket_set(udp->fd, SOL_SOCKET, SO_BROADCAST, 1);
}

static bool enter_group(struct udp_socket *udp, struct error *error)
{
    const struct udp_config *config = &udp->config;
    const struct interface *interface = &config->interface;
    uint32_t address = endpoint_address(config->group);
    char text[ENDPOINT_TEXT_SIZE];
    if (!address_is_multicast(address) && !interface_is_broadcast(interface, address)) {
        char broadcast[ENDPOINT_TEXT_SIZE];
        return FAIL(error,
                    "--group %s is not multicast; use one from 224.0.0.0 to 239.255.255.255, or %s "
                    "to broadcast on %s",
                    address_text(address, text),
                    address_text(interface->address | ~interface->netmask, broadcast),
                    interface->name);
    }
    socket_set(udp->fd, SOL_SOCKET, SO_REUSEADDR, 1);
    socket_set(udp->fd, IPPROTO_IP, IP_MULTICAST_TTL, config->ttl);

    /* With this off and the group as our address, another game on the same port stays unheard. */
    socket_set(udp->fd, IPPROTO_IP, IP_MULTICAST_ALL, 0);
    if (!socket_bind(udp->fd, &(endpoint){config->group}, error)) {
        return false;
    }
    if (!join(udp)) {
        return FAIL(error, "cannot join %s on %s: %s; see `mazewar doctor`",
                    address_text(address, text), interface->name, strerror(errno));
    }
    return true;
}

bool udp_open(struct udp_socket *udp, const struct udp_config *config, struct error *error)
{
    *udp = (struct udp_socket){.fd = socket(AF_INET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0),
                               .config = *config};
    if (udp->fd < 0) {
        return FAIL(error, "cannot open a socket: %s", strerror(errno));
    }
    /* A kernel without these still plays: datagrams come singly, and are stamped when read. */
    socket_set(udp->fd, SOL_SOCKET, SO_TIMESTAMPNS, 1);
    socket_set(udp->fd, IPPROTO_UDP, UDP_GRO, !config->no_offload);
    socket_set(udp->fd, IPPROTO_IP, IP_RECVERR, 1); /* or a send that a queue drops would succeed */
    socket_mark(udp->fd, config->dscp);
    enlarge_buffers(udp);
    if (!(config->is_unicast ? socket_bind(udp->fd, &udp->config.local, error)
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
    set_membership(udp, IP_DROP_MEMBERSHIP);
}

void udp_leave_but_listen(struct udp_socket *udp)
{
    socket_set(udp->fd, IPPROTO_IP, IP_MULTICAST_ALL, udp->is_bound);
    udp_leave(udp);
}

bool udp_rejoin(struct udp_socket *udp)
{
    if (!is_multicast(&udp->config)) {
        return true;
    }
    udp_leave(udp);
    return set_membership(udp, IP_ADD_MEMBERSHIP) &&
           socket_set(udp->fd, IPPROTO_IP, IP_MULTICAST_ALL, 0);
}

/* Only root may bind a socket to a device twice, so a new socket takes over the descriptor. */
bool udp_move(struct udp_socket *udp, const struct interface *interface, struct error *error)
{
    struct udp_config config = udp->config;
    config.interface = *interface;
    if (interface->index == udp->config.interface.index) {
        udp->config.interface = *interface;
        return udp_rejoin(udp) || FAIL(error, "cannot rejoin the group: %s", strerror(errno));
    }
    struct udp_socket fresh;
    if (!udp_open(&fresh, &config, error)) {
        return false;
    }
    if (udp->own.sender != 0) {
        udp_filter_own(&fresh, udp->own.sender_at, udp->own.sender);
    }
    udp->earlier_drops = udp_kernel_drops(udp);
    udp->own.sends = 0;
    udp->config.interface = *interface;
    udp->is_bound = fresh.is_bound;
    int old = dup(udp->fd);
    fcntl(fresh.fd, F_SETFL, fcntl(udp->fd, F_GETFL));
    dup3(fresh.fd, udp->fd, O_CLOEXEC);
    shutdown(old, SHUT_RD); /* which wakes its reader */
    close(old);
    udp_close(&fresh);
    return true;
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

void udp_forget_errors(int fd)
{
    while (recvmsg(fd, &(struct msghdr){0}, MSG_ERRQUEUE | MSG_DONTWAIT) >= 0) {
    }
}

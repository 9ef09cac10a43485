/* A node's one game socket. */
#pragma once

#include "base/endpoint.h"
#include "net/interfaces/interface.h"
#include "net/seal.h"

struct udp_config {
    struct interface interface;
    endpoint group;         /* multicast or broadcast; for a protocol with a server, that server */
    ip_address other_group; /* the same group in the other family, if it may move there; or zero */
    endpoint local; /* where a node without a group listens. Zeros are any address and any port */
    endpoint
        relay; /* that carries the group for us; or zero. `interface` then has our name there */
    bool is_unicast;
    bool shares_port;          /* a unicast socket, with this machine's members of a group */
    bool only_sends;           /* to the group, from a port of its own */
    const ip_address *sources; /* of a source-specific group: the named hosts. They outlive it */
    uint32_t source_count;
    uint8_t ttl;
    uint8_t dscp;
    uint16_t padded_size; /* of every datagram that is sent, with its seal; or zero */
    bool bundles;         /* packets are sent in bundles, each as large as the MTU allows */
    bool may_roam;        /* the user named no interface, so a better one may take over */
    bool has_key;
    struct seal_key key;
    bool ignores_marks; /* its reader has no use for the DSCP of what arrives */
    bool no_offload;    /* one datagram at a time through the kernel, for comparison */
};

/* Keeps a node's own datagrams from coming back to it, and waking it. */
struct own_filter {
    uint64_t sender; /* zero while there is no filter */
    uint8_t sender_at;
    _Atomic uint32_t sends; /* that it has met. The kernel counts each among its drops */
};

struct udp_socket {
    int fd; /* non-blocking, unless its reader changes that */
    struct udp_config config;
    _Atomic endpoint destination; /* of what is sent to everyone */
    uint64_t member;              /* its ID at its relay */
    int socket_buffer_bytes;      /* what the kernel granted */
    bool is_bound;                /* to its interface */
    uint32_t earlier_drops;       /* on the interfaces that it has moved from */
    struct own_filter own;
    struct called_addresses *called; /* NULL unless it is a server on every address */
};

enum {
    UDP_BUFFER_WANTED_BYTES = 16 << 20,
    PADDED_SIZE_MAX = 8972, /* a jumbo frame */
};

/* The most that is added to each datagram on its way. */
static inline uint32_t udp_overhead_bytes(const struct udp_config *config)
{
    if (config->relay != 0) {
        return UDP_IPV6_HEADERS_BYTES + ORIGIN_TRAILER_MAX;
    }
    return address_is_ipv6(endpoint_address(config->group)) ? UDP_IPV6_HEADERS_BYTES
                                                            : UDP_HEADERS_BYTES;
}

bool udp_open(struct udp_socket *udp, const struct udp_config *config, struct error *error);
void udp_close(struct udp_socket *udp);

/*
 * While this holds, a datagram that is too large for some hop is lost there, whole. It holds from
 * the start on a socket that pads or bundles, since fragments would test something else.
 */
void udp_forbid_fragments(const struct udp_socket *udp, bool forbids);

/* Whether its group is source-specific, and joined for any source because no host is named. */
bool udp_lacks_sources(const struct udp_config *config);

/* Drops datagrams with these 8 bytes at `sender_at`. Call it before other threads use the socket.
 */
bool udp_filter_own(struct udp_socket *udp, uint8_t sender_at, uint64_t sender);

/* It can still send to the group. */
void udp_leave(struct udp_socket *udp);

/* Other threads may be using the socket during these five. */

/* It goes on hearing the group for as long as another socket on this machine is a member. */
void udp_leave_but_listen(struct udp_socket *udp);

/* Leaves the group, if it is a member, and joins it. */
bool udp_rejoin(struct udp_socket *udp);

/* Joins the group on `interface` instead, in the family of that interface's address. */
bool udp_move(struct udp_socket *udp, const struct interface *interface, struct error *error);

/* Moves it to the interface, and the group or local address, of `config`. */
bool udp_reopen(struct udp_socket *udp, const struct udp_config *config, struct error *error);

/* Goes to that group on that interface, unless it is there. After a failure it is where it was. */
void udp_follow(struct udp_socket *udp, const struct interface *interface, endpoint group);

/* Datagrams lost so far to a full socket buffer. An offloaded batch counts as one. */
uint32_t udp_kernel_drops(const struct udp_socket *udp);

/* Whether no datagram waits to be read. */
bool udp_is_drained(const struct udp_socket *udp);

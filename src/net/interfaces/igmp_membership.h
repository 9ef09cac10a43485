/*
 * Keeps a snooping switch forwarding a group to this machine. Such a switch forgets a port that has
 * sent no IGMP report for a while, and the kernel sends one only when the machine's first socket
 * joins. So when other machines fall silent, each node here leaves the group but listens on, and
 * the last to do so joins again at once. The others follow it shortly.
 */
#pragma once

#include "net/udp_socket.h"

struct membership {
    uint64_t started_ns;
    uint64_t renewed_ns;
    uint64_t out_until_ns; /* zero while it is a member */
};

/* Call often. `heard_ns` is when another machine was last heard, or zero. */
void membership_maintain(struct membership *membership, struct udp_socket *udp, uint64_t heard_ns,
                         uint64_t now_ns);

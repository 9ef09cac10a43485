/* The hosts of `--hosts a,b,c`, looked up. */
#pragma once

#include "base/statistics/network_figures.h"
#include "net/udp_socket.h"

/* All zero is none. */
struct named_hosts {
    struct host_figures *hosts;
    ip_address *addresses; /* the same, for joining a source-specific group */
    uint32_t count;
    ip_address own; /* this host's address among them */
};

/* In the family of the game at `udp`. One of them must be this host. Release it either way. */
bool named_hosts_resolve(struct named_hosts *named, const char *list, const struct udp_config *udp,
                         struct error *error);
void named_hosts_release(struct named_hosts *named);

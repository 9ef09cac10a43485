/* Keeps a socket in its group while interfaces come and go, and switches forget. */
#pragma once

#include "net/udp.h"

struct link_watch {
    bool hears_strangers; /* set by the caller: packets come, though not of our game */
    bool offline;
    bool gave_firewall_advice;
    uint64_t started_ns;
    uint64_t next_look_ns;
    uint64_t rejoined_ns;
};

/*
 * Call often; it looks twice a second. `remote_heard_ns` is when another node was last heard, or
 * zero. True if there is something to tell the user, in `news`.
 */
bool link_watch_poll(struct link_watch *watch, struct udp_socket *udp, uint64_t remote_heard_ns,
                     uint64_t now_ns, struct error *news);

/* The rule that lets a game in, for the common firewalls. */
void firewall_advice(uint16_t port, struct error *advice);

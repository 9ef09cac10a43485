/* Keeps a socket in its group while interfaces come and go, and switches forget. */
#pragma once

#include "base/text/note.h"
#include "base/units.h"
#include "net/interfaces/igmp_membership.h"

#define LINK_LOOK_INTERVAL_NS (500 * NS_PER_MS)

struct link_watch {
    bool leads; /* set by its owner: the socket may change family, and any others follow it */
    bool offline;
    bool has_warned;    /* of a source-specific group without sources */
    bool is_off_subnet; /* its broadcast address belongs to a subnet that it has left */
    uint64_t next_look_ns;
    struct membership membership;
};

/*
 * Call often; it looks at the interfaces twice a second. `heard_ns` is when another machine was
 * last heard, or zero. True if the link has changed or the group is in doubt, and `news` then tells
 * the user. The socket may have moved, as by udp_move.
 */
bool link_watch_poll(struct link_watch *watch, struct udp_socket *udp, uint64_t heard_ns,
                     uint64_t now_ns, struct note *news);

/* We leave a working LAN for nothing, and a broken one only for another real LAN. */
bool link_is_worth_moving_to(const struct interface *best, const struct interface *current,
                             bool current_works);

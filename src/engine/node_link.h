/*
 * A group node's link to the LAN, looked after on the render thread: it follows the interface,
 * looks for the game on the others while nobody is heard, and tells the user.
 */
#pragma once

#include "base/text/note.h"
#include "discovery/interface_search.h"
#include "net/interfaces/link_watch.h"

struct node_link {
    struct link_watch watch;
    struct interface_search search;
    uint64_t started_ns;
    uint64_t search_due_ns;
    bool has_advised;
};

/* Times are zero for never. */
struct link_hearing {
    uint64_t player_ns;   /* a player of another node, here or elsewhere */
    uint64_t machine_ns;  /* anything from another machine */
    bool hears_strangers; /* packets come, though not of our game */
};

/* True if there is `news`. The socket may then have moved, as by udp_move. */
bool node_link_poll(struct node_link *link, struct udp_socket *udp, const struct protocol *protocol,
                    struct link_hearing hearing, struct note *news);
void node_link_close(struct node_link *link);

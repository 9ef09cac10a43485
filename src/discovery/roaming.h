/*
 * A group node's link to the LAN, looked after on the render thread: it follows the interface,
 * looks for the game on the others while nobody is heard, and tells the user of a firewall if
 * there is evidence of one.
 */
#pragma once

#include "base/text/note.h"
#include "discovery/firewall.h"
#include "discovery/interface_search.h"
#include "engine/node.h"
#include "net/interfaces/link_watch.h"

struct roaming {
    struct link_watch watch;
    struct interface_search search;
    uint64_t search_due_ns;
    struct firewall_check firewall;
    uint64_t firewall_due_ns; /* to begin or end a check; NEVER once one has been conclusive */
    bool has_advised;
    uint64_t sent_before; /* by the node, when that check began */
};

/* True if there is `news`. The node's socket may then have moved. */
bool roaming_poll(struct roaming *roaming, struct node *node, const struct protocol *protocol,
                  struct note *news);
void roaming_close(struct roaming *roaming);

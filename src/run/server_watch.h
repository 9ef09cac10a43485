/*
 * Keeps the server of `mazewar serve` on the network while interfaces and addresses come and go.
 * It is to a server what link_watch.h is to a member of a group.
 */
#pragma once

#include "base/text/note.h"
#include "engine/node.h"
#include "options/options.h"

struct server_watch {
    uint64_t next_look_ns;
    uint64_t received;
    uint64_t heard_ns;
    bool has_complained;
};

/* Call often. The node's socket then names its interface. True if `news` tells of a failure. */
bool server_watch_poll(struct server_watch *watch, struct node *server,
                       const struct options *options, uint64_t now_ns, struct note *news);

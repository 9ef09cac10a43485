/* A relay's sockets on its own LAN: one on the game's group, one on the side channel's, one to
 * send. */
#pragma once

#include "base/text/note.h"
#include "net/interfaces/link_watch.h"
#include "net/receive_buffer.h"

struct lan_bridge {
    struct udp_socket game;
    struct udp_socket side;
    struct udp_socket out; /* its port tells the relay's own datagrams from those of players here */
    struct link_watch watches[2];
};

/* Close it even if this fails. */
bool lan_bridge_open(struct lan_bridge *bridge, const struct udp_config *game, endpoint side_group,
                     struct error *error);
void lan_bridge_close(struct lan_bridge *bridge);

/* As receive_buffers_read. A report of the side channel comes after the datagrams that it counts.
 */
unsigned lan_bridge_read(const struct lan_bridge *bridge, struct receive_buffer *buffers,
                         unsigned count);

/* As link_watch_poll. */
bool lan_bridge_maintain(struct lan_bridge *bridge, uint64_t now_ns, struct note *news);

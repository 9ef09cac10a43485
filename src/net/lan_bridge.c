/* Opens and reads a relay's sockets on its LAN. */
#include "net/lan_bridge.h"

#include "base/text/note.h"

bool lan_bridge_open(struct lan_bridge *bridge, const struct udp_config *game, endpoint side_group,
                     struct error *error)
{
    struct udp_config side = *game;
    struct udp_config out = *game;
    side.group = side_group;
    out.only_sends = true;
    bridge->game.fd = bridge->side.fd = bridge->out.fd = -1;
    return udp_open(&bridge->game, game, error) && udp_open(&bridge->side, &side, error) &&
           udp_open(&bridge->out, &out, error);
}

void lan_bridge_close(struct lan_bridge *bridge)
{
    udp_close(&bridge->game);
    udp_close(&bridge->side);
    udp_close(&bridge->out);
}

static unsigned read_group(const struct udp_socket *udp, struct receive_buffer *buffers,
                           unsigned count)
{
    unsigned got = receive_buffers_read(udp->fd, buffers, count);
    for (unsigned i = 0; i < got; i++) {
        buffers[i].group = udp->config.group;
    }
    return got;
}

unsigned lan_bridge_read(const struct lan_bridge *bridge, struct receive_buffer *buffers,
                         unsigned count)
{
    bool has_side = !udp_is_drained(&bridge->side);
    unsigned got = read_group(&bridge->game, buffers, count);
    return has_side && got < count ? got + read_group(&bridge->side, buffers + got, 1) : got;
}

bool lan_bridge_maintain(struct lan_bridge *bridge, uint64_t now_ns, struct note *news)
{
    link_watch_poll(&bridge->watches[1], &bridge->side, 0, now_ns, news);
    return link_watch_poll(&bridge->watches[0], &bridge->game, 0, now_ns, news);
}

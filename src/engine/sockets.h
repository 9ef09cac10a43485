/* A node's sockets: one for datagrams, or a table of streams, and a relay's on its LAN. */
#pragma once

#include "net/lan_bridge.h"
#include "net/tcp/stream_table.h"
#include "net/udp_socket.h"

struct sockets {
    struct udp_socket udp;        /* with streams it is closed, and only its configuration counts */
    struct stream_table *streams; /* NULL with datagrams */
    struct lan_bridge *bridge;    /* NULL except in a relay */
};

/* A node's sockets: one for datagrams, or a table of streams. */
#pragma once

#include "net/tcp/stream_table.h"
#include "net/udp_socket.h"

struct sockets {
    struct udp_socket udp;        /* with streams it is closed, and only its configuration counts */
    struct stream_table *streams; /* NULL with datagrams */
};

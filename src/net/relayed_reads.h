/*
 * Cuts a read that came through a relay into runs, each as if it had come straight from its origin.
 * One offloaded read may hold datagrams of many origins, and the relay's own messages too.
 */
#pragma once

#include "base/trailers.h"
#include "net/receive_buffer.h"

enum run_kind {
    RUN_END,
    RUN_GAME,
    RUN_CONTROL, /* one message of control/relay/ */
    RUN_FOREIGN, /* it came to a relay's member from somewhere else */
};

/* `relay` is zero on a LAN's group, where a relay's datagrams come among the others. */
static inline bool read_is_relayed(const struct receive_buffer *received, endpoint relay)
{
    return relay != 0 || mark_is_a_relays(trailer_mark(received->bytes, received->datagram_size));
}

/* Moves the first run of `rest` to `run`. */
enum run_kind read_next_run(struct receive_buffer *rest, endpoint relay,
                            struct receive_buffer *run);

/*
 * The reading side of a node's streams: it accepts, reads, and cuts what it reads at whole frames.
 */
#pragma once

#include "base/memory_region.h"
#include "net/receive_buffer.h"
#include "net/tcp/stream_table.h"

#define FIRST_FRAME_DEADLINE_NS (5 * NS_PER_S) /* from accepting a caller */

/*
 * A later frame that stops halfway may be the start of a partition. So the protocol is given the
 * time to deal with that silence by its own rules, and is then told that the peer is unreachable.
 */
#define FRAME_DEADLINE_NS (15 * NS_PER_S)

enum {
    STREAM_SWEEP_MS = 250 /* call at least this often */
};

struct stream_reader {
    struct stream_table *table;
    struct stream_inbox *inboxes;
    uint64_t next_sweep_ns;
    bool deaf; /* out of descriptors, so callers wait until the next sweep */
};

void stream_reader_init(struct stream_reader *reader, struct region *region,
                        struct stream_table *table);

/* As receive_buffers_read. A stream's last receive buffer is its closure. */
unsigned stream_reader_receive(struct stream_reader *reader, struct receive_buffer *receive_buffers,
                               unsigned count);

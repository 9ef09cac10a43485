/*
 * Receiving in batches. A receive buffer is one read: a datagram, or several of one size joined by
 * UDP_GRO. From a stream it is whole frames or, if it is empty, the news that the stream has
 * closed.
 */
#pragma once

#include "base/statistics/counters.h"
#include "base/stream_framing.h"
#include "base/units.h"

#include <sys/types.h>

enum {
    RECEIVE_BATCH = 64,
    RECEIVE_BUFFER_BYTES = 65536,
    SHORT_READ_BYTES = 128,
};

/*
 * Room for one read, in two places. A short datagram then lands beside the last one, and not on a
 * page of its own.
 */
struct receive_room {
    uint8_t *full;     /* RECEIVE_BUFFER_BYTES */
    uint8_t *if_short; /* SHORT_READ_BYTES */
};

struct receive_buffer {
    uint8_t *bytes;           /* room for RECEIVE_BUFFER_BYTES */
    struct receive_room room; /* optional: `bytes` starts as its `full`, and may end as the other */
    uint32_t length;
    uint32_t datagram_size; /* of each but the last, which may be shorter */
    endpoint from;
    ip_address called;   /* which of our addresses it came to, if the socket asks; or zero */
    uint64_t arrived_ns; /* the kernel's timestamp, on the monotonic clock */
    uint64_t read_ns;
    enum closure closure;
    uint32_t trailer_bytes; /* a relay's, at the end of each datagram (relayed_reads.h) */
    bool knows_dscp;
    uint8_t dscp;
};

/* An empty receive buffer is one empty datagram. */
static inline uint32_t receive_buffer_datagrams(const struct receive_buffer *received)
{
    return received->length > received->datagram_size
               ? (received->length + received->datagram_size - 1) / received->datagram_size
               : 1;
}

/*
 * Counts it as received, and returns its datagrams. The thread that decides their fate calls this.
 */
static inline uint32_t receive_buffer_count_in(const struct receive_buffer *received,
                                               struct counters *counters)
{
    uint32_t count = receive_buffer_datagrams(received);
    counters_add(counters, COUNT_RECEIVED, count);
    counters_add(counters, COUNT_BYTES_RECEIVED, received->length);
    return count;
}

/* Fills up to `count` receive buffers, at most RECEIVE_BATCH, whose `bytes` are set. Never blocks.
 */
unsigned receive_buffers_read(int fd, struct receive_buffer *receive_buffers, unsigned count);

/* The same, but on a blocking socket it waits for the first. Shutting that down ends the wait. */
unsigned receive_buffers_await(int fd, struct receive_buffer *receive_buffers, unsigned count);

/* Reads from a stream to `offset` in the receive buffer, and stamps it. Returns as recv does. */
ssize_t receive_buffer_read(int fd, struct receive_buffer *received, uint32_t offset);

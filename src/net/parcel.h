/*
 * Receiving in batches. A parcel is one read: a datagram, or several of one size joined by UDP_GRO.
 * From a stream it is whole frames or, if it is empty, the news that the stream has closed.
 */
#pragma once

#include "base/counters.h"
#include "base/stream.h"
#include "base/units.h"

#include <sys/types.h>

enum {
    PARCEL_BATCH = 64,
    PARCEL_BYTES = 65536,
};

struct parcel {
    uint8_t *bytes; /* room for PARCEL_BYTES */
    uint32_t length;
    uint32_t datagram_size; /* of each but the last, which may be shorter */
    endpoint from;
    uint64_t arrived_ns; /* the kernel's timestamp, on the monotonic clock */
    uint64_t read_ns;
    enum closure closure;
};

/* An empty parcel is one empty datagram. */
static inline uint32_t parcel_datagrams(const struct parcel *parcel)
{
    return parcel->length > parcel->datagram_size
               ? (parcel->length + parcel->datagram_size - 1) / parcel->datagram_size
               : 1;
}

/*
 * Counts it as received, and returns its datagrams. The thread that decides their fate calls this.
 */
static inline uint32_t parcel_count_in(const struct parcel *parcel, struct counters *counters)
{
    uint32_t count = parcel_datagrams(parcel);
    counters_add(counters, COUNT_RECEIVED, count);
    counters_add(counters, COUNT_BYTES_RECEIVED, parcel->length);
    return count;
}

/* Fills up to `count` parcels, at most PARCEL_BATCH, whose `bytes` are set. Never blocks. */
unsigned parcels_receive(int fd, struct parcel *parcels, unsigned count);

/* The same, but on a blocking socket it waits for the first. Shutting that down ends the wait. */
unsigned parcels_await(int fd, struct parcel *parcels, unsigned count);

/* Reads from a stream to `offset` in the parcel, and stamps it. Returns as recv does. */
ssize_t parcel_read(int fd, struct parcel *parcel, uint32_t offset);

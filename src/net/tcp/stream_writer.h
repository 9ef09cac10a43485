/*
 * The writing side of a node's streams. It never blocks: what the kernel will not take yet, waits.
 */
#pragma once

#include "base/memory_region.h"
#include "base/statistics/counters.h"
#include "net/tcp/stream_table.h"
#include "net/traffic_meter.h"

enum {
    STREAM_QUEUE_BYTES = 64 * 1024 /* a peer that falls further behind is cut off */
};

struct stream_writer {
    struct stream_table *table;
    struct counters *counters;
    struct traffic_meter *meter; /* NULL unless its owner sets it */
    struct stream_outbox *outboxes;
    struct region *region;
    uint16_t waiting[STREAMS_MAX]; /* slots with something to send */
    uint32_t waiting_count;
};

void stream_writer_init(struct stream_writer *writer, struct region *region,
                        struct stream_table *table, struct counters *counters);

/* Zero if there is no room for another stream. */
endpoint stream_writer_connect(struct stream_writer *writer, endpoint to);

/* Queues a frame. One for a stream that has ended is counted and dropped. */
void stream_writer_add(struct stream_writer *writer, endpoint stream, const uint8_t *bytes,
                       size_t length);
void stream_writer_flush(struct stream_writer *writer);

/* Brings the meter up to date with every stream. */
void stream_writer_sample(struct stream_writer *writer);

/* Each of these sends what it can and shuts the socket, which the reader notices. */
void stream_writer_close(struct stream_writer *writer, endpoint stream); /* at its user's wish */
void stream_writer_cut(struct stream_writer *writer, endpoint stream);   /* for misconduct */

/* Whether frames from it are still wanted. */
bool stream_writer_is_open(const struct stream_writer *writer, endpoint stream);

/*
 * Frees a stream that the reader has let go of, and corrects `closure` by what the writer knows.
 * False if its user closed it, and so needs no telling.
 */
bool stream_writer_finish(struct stream_writer *writer, endpoint stream, enum closure *closure);

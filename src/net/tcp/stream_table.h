/*
 * A node's TCP sockets. The receive thread accepts and reads them (stream_reader.h), and the
 * simulation thread connects and writes them (stream_writer.h). Each fills its own range of slots.
 * Every stream ends one way: the reader lets go of it and says so, and then the writer frees it.
 */
#pragma once

#include "base/error.h"
#include "base/stream_framing.h"

#include <stdatomic.h>

enum {
    STREAMS_OUTGOING = 128 /* the first slots; the rest are for accepted streams */
};

struct stream_slot {
    _Atomic endpoint name; /* zero while the slot is free; set last */
    int fd;
    uint32_t uses;
};

struct stream_table {
    int listener;
    int epoll; /* readable when any socket is. An event holds a slot, or STREAMS_MAX for the
                  listener */
    endpoint local;
    _Atomic int shortage; /* an errno, once a stream has failed for want of a descriptor */
    uint8_t dscp;         /* zero unless its owner sets it */
    struct stream_slot slots[STREAMS_MAX];
};

/* Listens at `local`, whose port may be zero for any. Call stream_table_close either way. */
bool stream_table_open(struct stream_table *table, endpoint local, struct error *error);

/* Listens there instead, and keeps its streams. Other threads may be using the table. */
bool stream_table_listen_at(struct stream_table *table, endpoint local, struct error *error);
void stream_table_close(struct stream_table *table);

/* Names a socket and has the reader watch it. Zero, with the socket closed, if there is no room. */
endpoint stream_table_adopt(struct stream_table *table, int fd, endpoint far_end, bool outgoing);
void stream_table_free(struct stream_table *table, endpoint stream);

static inline uint32_t stream_slot_of(endpoint stream)
{
    return stream_number(stream) % STREAMS_MAX;
}

/* What a failed read or write means. */
enum closure closure_of_errno(int cause);

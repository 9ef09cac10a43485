/* The receive thread: it reads the socket in batches and passes the buffers on without copying. */
#pragma once

#include "base/statistics/counters.h"
#include "engine/between_threads/channels.h"
#include "engine/node_config.h"
#include "engine/sockets.h"
#include "net/arrival_meter.h"
#include "net/tcp/stream_reader.h"

struct receiver {
    struct channels *channels;
    enum idle_mode idle;
    struct called_addresses *called; /* its socket's */
    int socket;                      /* readable when there is something to receive */
    struct stream_reader streams;    /* its table is NULL with datagrams */
    int wake_fd;                     /* with streams, an eventfd that ends its sleep */
    bool (*is_update)(const uint8_t *bytes, size_t length); /* may be NULL */
    _Atomic pid_t thread_id;
    _Atomic uint64_t other_machine_heard_ns;

    struct region buffers; /* it grows when the simulation has them all */
    uint32_t buffer_count;
    struct receive_room *free; /* a stack, so that a quiet node keeps to a few warm buffers */
    uint8_t *short_rooms;
    uint32_t free_count;
    uint8_t *discard;
    uint64_t starved_since_ns;
    uint32_t late_reads; /* in a row, in batch mode */
    uint32_t turn;       /* 0 or 1: the ticks that it reads before on a crowded machine */
    uint64_t crowded_until_ns;
    uint32_t recent_count;  /* the most in one read lately; readying more buffers would be waste */
    uint32_t empty_reads;   /* in a row */
    uint64_t drained_bytes; /* since it last idled */
    uint64_t socket_buffer_bytes;
    struct arrivals arrivals;
    _Atomic bool is_reading; /* it may hold datagrams that are not in the meter yet */
    alignas(CACHE_LINE) struct counters counters;
};

bool receiver_init(struct receiver *receiver, struct channels *channels, struct region *region,
                   const struct sockets *sockets, const struct node_config *config,
                   struct error *error);

/* The thread's body. It returns once the channels are closed and receiver_wake has been called. */
void *receiver_run(void *argument);
void receiver_wake(struct receiver *receiver);

/* Any thread. Whether all that it has taken from the socket is in the meter. */
bool receiver_is_between_reads(const struct receiver *receiver);
void receiver_destroy(struct receiver *receiver);

/*
 * Connects and writes TCP streams, with a queue for each and a list of the queues that are not
 * empty.
 */
#include "net/tcp/stream_writer.h"

#include "base/big_endian.h"
#include "net/address.h"
#include "net/tcp/tcp_meter.h"

#include <assert.h>
#include <errno.h>
#include <string.h>

struct stream_outbox {
    uint8_t *queue; /* taken when its slot is first written to */
    uint32_t bytes;
    bool listed;
    bool closed;
    bool broken;
    enum closure closure; /* why it is broken. The kernel tells an error to one thread only */
    struct tcp_metered metered;
};

void stream_writer_init(struct stream_writer *writer, struct region *region,
                        struct stream_table *table, struct counters *counters)
{
    writer->table = table;
    writer->counters = counters;
    writer->outboxes = REGION_ARRAY(region, struct stream_outbox, STREAMS_MAX);
    writer->region = region;
}

static void mark_broken(struct stream_outbox *outbox, enum closure closure)
{
    outbox->closure = outbox->broken ? outbox->closure : closure;
    outbox->broken = true;
    outbox->bytes = 0;
}

endpoint stream_writer_connect(struct stream_writer *writer, endpoint to)
{
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        writer->table->shortage = errno;
        return 0;
    }
    /* Peers learn our address from where we call, so that must be where we listen. */
    endpoint from = endpoint_of(endpoint_address(writer->table->local), 0);
    union socket_address address;
    socklen_t length = endpoint_to_socket(to, &address);
    struct error ignored;
    socket_set(fd, IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT, 1);
    socket_mark(fd, writer->table->dscp);
    socket_bind(fd, &from, &ignored);
    int cause = connect(fd, &address.any, length) == 0 ? 0 : errno;
    endpoint stream = stream_table_adopt(writer->table, fd, to, true);
    if (stream != 0 && cause != 0 && cause != EINPROGRESS) {
        mark_broken(&writer->outboxes[stream_slot_of(stream)], closure_of_errno(cause));
    }
    return stream;
}

static bool is_current(const struct stream_writer *writer, endpoint stream)
{
    return stream != 0 && writer->table->slots[stream_slot_of(stream)].name == stream;
}

bool stream_writer_is_open(const struct stream_writer *writer, endpoint stream)
{
    const struct stream_outbox *outbox = &writer->outboxes[stream_slot_of(stream)];
    return is_current(writer, stream) && !outbox->closed &&
           !(outbox->broken && outbox->closure == CLOSURE_MISCONDUCT);
}

static void send_queue(struct stream_writer *writer, uint32_t slot)
{
    struct stream_outbox *outbox = &writer->outboxes[slot];
    if (outbox->bytes == 0) {
        return;
    }
    uint8_t *queue = outbox->queue;
    ssize_t sent =
        send(writer->table->slots[slot].fd, queue, outbox->bytes, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (sent > 0) {
        outbox->bytes -= (uint32_t)sent;
        memmove(queue, queue + sent, outbox->bytes);
        counters_add(writer->counters, COUNT_BYTES_SENT, (uint64_t)sent);
    } else if (errno != EAGAIN && errno != EINTR) {
        mark_broken(outbox, closure_of_errno(errno));
    }
}

void stream_writer_add(struct stream_writer *writer, endpoint stream, const uint8_t *bytes,
                       size_t length)
{
    assert(length > 0 && length <= FRAME_MAX);
    uint32_t slot = stream_slot_of(stream);
    struct stream_outbox *outbox = &writer->outboxes[slot];
    uint32_t most = STREAM_QUEUE_BYTES - FRAME_PREFIX - (uint32_t)length;
    if (!stream_writer_is_open(writer, stream) || outbox->broken) {
        counters_add(writer->counters, COUNT_UNDELIVERABLE, 1);
        return;
    }
    if (outbox->bytes > most) {
        send_queue(writer, slot);
    }
    if (outbox->bytes > most) {
        counters_add(writer->counters, COUNT_DROPPED_SEND, 1);
        stream_writer_cut(writer, stream);
        return;
    }
    if (outbox->queue == NULL &&
        (outbox->queue = region_take(writer->region, 1, STREAM_QUEUE_BYTES)) == NULL) {
        return; /* the region's owner stops the node */
    }
    uint8_t *end = outbox->queue + outbox->bytes;
    store_u16(end, (uint16_t)length);
    memcpy(end + FRAME_PREFIX, bytes, length);
    outbox->bytes += FRAME_PREFIX + (uint32_t)length;
    counters_add(writer->counters, COUNT_SENT, 1);
    if (!outbox->listed) {
        outbox->listed = true;
        writer->waiting[writer->waiting_count++] = (uint16_t)slot;
    }
}

void stream_writer_flush(struct stream_writer *writer)
{
    uint32_t kept = 0;
    for (uint32_t i = 0; i < writer->waiting_count; i++) {
        uint16_t slot = writer->waiting[i];
        send_queue(writer, slot);
        writer->outboxes[slot].listed = writer->outboxes[slot].bytes > 0;
        writer->waiting[kept] = slot;
        kept += writer->outboxes[slot].listed;
    }
    writer->waiting_count = kept;
}

static void sample(struct stream_writer *writer, endpoint stream)
{
    uint32_t slot = stream_slot_of(stream);
    tcp_meter_sample(writer->meter, writer->table->slots[slot].fd, endpoint_address(stream),
                     &writer->outboxes[slot].metered);
}

void stream_writer_sample(struct stream_writer *writer)
{
    for (uint32_t slot = 0; slot < STREAMS_MAX && writer->meter != NULL; slot++) {
        endpoint stream = writer->table->slots[slot].name;
        if (stream != 0) {
            sample(writer, stream);
        }
    }
}

static struct stream_outbox *shut(struct stream_writer *writer, endpoint stream)
{
    uint32_t slot = stream_slot_of(stream);
    sample(writer, stream);
    send_queue(writer, slot);
    shutdown(writer->table->slots[slot].fd, SHUT_RDWR);
    writer->outboxes[slot].bytes = 0;
    return &writer->outboxes[slot];
}

void stream_writer_close(struct stream_writer *writer, endpoint stream)
{
    if (is_current(writer, stream)) {
        shut(writer, stream)->closed = true;
    }
}

void stream_writer_cut(struct stream_writer *writer, endpoint stream)
{
    if (is_current(writer, stream)) {
        struct stream_outbox *outbox = shut(writer, stream);
        outbox->broken = true;
        outbox->closure = CLOSURE_MISCONDUCT;
    }
}

bool stream_writer_finish(struct stream_writer *writer, endpoint stream, enum closure *closure)
{
    struct stream_outbox *outbox = &writer->outboxes[stream_slot_of(stream)];
    bool wanted = !outbox->closed;
    sample(writer, stream);
    *closure = outbox->broken && outbox->closure != CLOSURE_BY_PEER ? outbox->closure : *closure;
    counters_add(writer->counters, COUNT_STREAMS_CUT, *closure == CLOSURE_MISCONDUCT);
    *outbox = (struct stream_outbox){.queue = outbox->queue, .listed = outbox->listed};
    stream_table_free(writer->table, stream);
    return wanted;
}

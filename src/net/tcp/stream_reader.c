/*
 * Accepts and reads TCP streams. Bytes are read straight into a receive buffer. Only the start of
 * an unfinished frame is copied aside.
 */
#include "net/tcp/stream_reader.h"

#include "base/big_endian.h"
#include "net/address.h"
#include "net/clock.h"

#include <errno.h>
#include <string.h>
#include <sys/epoll.h>

struct stream_inbox {
    uint64_t deadline_ns; /* zero between frames */
    bool has_spoken;      /* a whole frame has come */
    uint32_t held;
    uint8_t *unfinished;
};

enum {
    UNFINISHED_MAX = FRAME_PREFIX + FRAME_MAX
};

void stream_reader_init(struct stream_reader *reader, struct region *region,
                        struct stream_table *table)
{
    *reader = (struct stream_reader){
        .table = table, .inboxes = REGION_ARRAY(region, struct stream_inbox, STREAMS_MAX)};
    uint8_t *room = region_take(region, STREAMS_MAX, UNFINISHED_MAX);
    for (size_t slot = 0; slot < STREAMS_MAX && !region->failed; slot++) {
        reader->inboxes[slot].unfinished = room + slot * UNFINISHED_MAX;
    }
}

static void set_deaf(struct stream_reader *reader, bool deaf)
{
    reader->deaf = deaf;
    epoll_ctl(reader->table->epoll, EPOLL_CTL_MOD, reader->table->listener,
              &(struct epoll_event){.events = deaf ? 0 : EPOLLIN, .data.u32 = STREAMS_MAX});
}

/* False when nobody more is calling. */
static bool accept_caller(struct stream_reader *reader, uint64_t now_ns)
{
    union socket_address from = {0};
    int fd = accept4(reader->table->listener, &from.any, &(socklen_t){sizeof from},
                     SOCK_NONBLOCK | SOCK_CLOEXEC);
    if (fd < 0 && (errno == EMFILE || errno == ENFILE)) {
        reader->table->shortage = errno;
        set_deaf(reader, true);
    }
    endpoint stream =
        fd >= 0 ? stream_table_adopt(reader->table, fd, endpoint_from_socket(&from), false) : 0;
    if (stream != 0) {
        reader->inboxes[stream_slot_of(stream)].deadline_ns = now_ns + FIRST_FRAME_DEADLINE_NS;
    }
    return fd >= 0;
}

static void let_go(struct stream_reader *reader, uint32_t index, enum closure closure,
                   struct receive_buffer *received)
{
    const struct stream_slot *slot = &reader->table->slots[index];
    *received = (struct receive_buffer){.bytes = received->bytes,
                                        .room = received->room,
                                        .from = slot->name,
                                        .arrived_ns = clock_now_ns(),
                                        .closure = closure};
    epoll_ctl(reader->table->epoll, EPOLL_CTL_DEL, slot->fd, NULL);
    reader->inboxes[index].deadline_ns = 0;
    reader->inboxes[index].held = 0;
    reader->inboxes[index].has_spoken = false;
}

/* The length of the whole frames at the start. `broken` is set if a bad prefix follows them. */
static uint32_t measure_frames(const uint8_t *bytes, uint32_t length, bool *broken)
{
    uint32_t whole = 0;
    while (length - whole >= FRAME_PREFIX) {
        uint32_t size = load_u16(bytes + whole);
        *broken = size == 0 || size > FRAME_MAX;
        if (*broken || length - whole < FRAME_PREFIX + size) {
            break;
        }
        whole += FRAME_PREFIX + size;
    }
    return whole;
}

/* Returns how many receive buffers it filled: frames, a closure, or both. */
static unsigned read_stream(struct stream_reader *reader, uint32_t index,
                            struct receive_buffer receive_buffers[2])
{
    const struct stream_slot *slot = &reader->table->slots[index];
    struct stream_inbox *inbox = &reader->inboxes[index];
    struct receive_buffer *received = &receive_buffers[0];
    received->from = slot->name;
    ssize_t got = receive_buffer_read(slot->fd, received, inbox->held);
    if (got < 0 && (errno == EAGAIN || errno == EINTR)) {
        return 0;
    }
    if (got <= 0) {
        let_go(reader, index, got == 0 ? CLOSURE_BY_PEER : closure_of_errno(errno), received);
        return 1;
    }
    memcpy(received->bytes, inbox->unfinished, inbox->held);
    uint32_t length = inbox->held + (uint32_t)got;
    bool broken = false;
    received->length = measure_frames(received->bytes, length, &broken);
    unsigned filled = received->length > 0;
    if (broken) {
        let_go(reader, index, CLOSURE_MISCONDUCT, &receive_buffers[filled]);
        return filled + 1;
    }
    inbox->has_spoken = inbox->has_spoken || filled;
    inbox->held = length - received->length;
    memcpy(inbox->unfinished, received->bytes + received->length, inbox->held);
    if (filled || inbox->deadline_ns == 0) {
        inbox->deadline_ns = inbox->held > 0 ? received->arrived_ns + FRAME_DEADLINE_NS : 0;
    }
    return filled;
}

static unsigned sweep(struct stream_reader *reader, struct receive_buffer *receive_buffers,
                      unsigned count, uint64_t now_ns)
{
    unsigned filled = 0;
    for (uint32_t index = 0; index < STREAMS_MAX && filled < count; index++) {
        if (reader->inboxes[index].deadline_ns != 0 &&
            now_ns >= reader->inboxes[index].deadline_ns) {
            let_go(reader, index,
                   reader->inboxes[index].has_spoken ? CLOSURE_UNREACHABLE : CLOSURE_MISCONDUCT,
                   &receive_buffers[filled++]);
        }
    }
    if (reader->deaf) {
        set_deaf(reader, false);
    }
    reader->next_sweep_ns = now_ns + STREAM_SWEEP_MS * NS_PER_MS;
    return filled;
}

unsigned stream_reader_receive(struct stream_reader *reader, struct receive_buffer *receive_buffers,
                               unsigned count)
{
    struct epoll_event events[RECEIVE_BATCH];
    int ready = epoll_wait(reader->table->epoll, events, (int)count, 0);
    uint64_t now_ns = clock_now_ns();
    unsigned filled = 0;
    for (int i = 0; i < ready && filled + 2 <= count; i++) {
        if (events[i].data.u32 == STREAMS_MAX) {
            for (int callers = 0; callers < RECEIVE_BATCH && accept_caller(reader, now_ns);
                 callers++) {
            }
        } else {
            filled += read_stream(reader, events[i].data.u32, receive_buffers + filled);
        }
    }
    if (now_ns >= reader->next_sweep_ns) {
        filled += sweep(reader, receive_buffers + filled, count - filled, now_ns);
    }
    return filled;
}

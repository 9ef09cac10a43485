/* Listening, and the life of a slot. */
#include "net/tcp/stream_table.h"

#include "net/address.h"
#include "net/stamp_clock.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/tcp.h>
#include <string.h>
#include <sys/epoll.h>
#include <unistd.h>

static bool watch(const struct stream_table *table, int fd, uint32_t slot)
{
    return epoll_ctl(table->epoll, EPOLL_CTL_ADD, fd,
                     &(struct epoll_event){.events = EPOLLIN, .data.u32 = slot}) == 0;
}

/* Returns the socket, or -1. */
static int open_listener(const struct stream_table *table, endpoint *local, struct error *error)
{
    int fd = socket(AF_INET, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (fd < 0) {
        error_set(error, "cannot open a socket: %s", strerror(errno));
        return -1;
    }
    socket_set(fd, SOL_SOCKET, SO_REUSEADDR, 1);
    socket_mark(fd, table->dscp);
    if (socket_bind(fd, local, error) &&
        ((listen(fd, STREAMS_MAX) == 0 && watch(table, fd, STREAMS_MAX)) ||
         FAIL(error, "cannot listen on port %u: %s%s", endpoint_port(*local), strerror(errno),
              errno == EADDRINUSE ? "; choose another --port" : ""))) {
        return fd;
    }
    close(fd);
    return -1;
}

bool stream_table_open(struct stream_table *table, endpoint local, struct error *error)
{
    stamp_clock_read();
    table->local = local;
    table->listener = -1;
    table->epoll = epoll_create1(EPOLL_CLOEXEC);
    if (table->epoll < 0) {
        return FAIL(error, "cannot open a socket: %s", strerror(errno));
    }
    table->listener = open_listener(table, &table->local, error);
    return table->listener >= 0;
}

/* Epoll watches the socket itself, whichever descriptor holds it. */
bool stream_table_listen_at(struct stream_table *table, endpoint local, struct error *error)
{
    int fresh = open_listener(table, &local, error);
    if (fresh >= 0) {
        dup3(fresh, table->listener, O_CLOEXEC);
        close(fresh);
    }
    return fresh >= 0;
}

void stream_table_close(struct stream_table *table)
{
    for (uint32_t slot = 0; slot < STREAMS_MAX; slot++) {
        if (table->slots[slot].name != 0) {
            stream_table_free(table, table->slots[slot].name);
        }
    }
    if (table->listener >= 0) {
        close(table->listener);
    }
    if (table->epoll >= 0) {
        close(table->epoll);
    }
}

endpoint stream_table_adopt(struct stream_table *table, int fd, endpoint far_end, bool outgoing)
{
    socket_set(fd, IPPROTO_TCP, TCP_NODELAY, 1);
    socket_set(fd, SOL_SOCKET, SO_TIMESTAMPNS, 1);
    uint32_t end = outgoing ? STREAMS_OUTGOING : STREAMS_MAX;
    for (uint32_t index = outgoing ? 0 : STREAMS_OUTGOING; index < end; index++) {
        struct stream_slot *slot = &table->slots[index];
        if (slot->name != 0) {
            continue;
        }
        /*
         * A slot's next stream has another name, so that news of the last cannot be taken for its.
         */
        endpoint name = stream_of(
            (1 + slot->uses++ % (STREAM_NUMBERS / STREAMS_MAX - 1)) * STREAMS_MAX + index, far_end);
        slot->fd = fd;
        slot->name = name;
        if (watch(table, fd, index)) {
            return name;
        }
        slot->name = 0;
        break;
    }
    close(fd);
    return 0;
}

void stream_table_free(struct stream_table *table, endpoint stream)
{
    struct stream_slot *slot = &table->slots[stream_slot_of(stream)];
    close(slot->fd);
    slot->name = 0;
}

enum closure closure_of_errno(int cause)
{
    if (cause == ECONNREFUSED) {
        return CLOSURE_REFUSED;
    }
    return cause == ECONNRESET || cause == EPIPE ? CLOSURE_BY_PEER : CLOSURE_UNREACHABLE;
}

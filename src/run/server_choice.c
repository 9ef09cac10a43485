/* Calls each address in a way that takes no seat, and waits a moment for the answers. */
#include "run/server_choice.h"

#include "control/relay/codec.h"
#include "net/clock.h"
#include "protocol/vap1/codec.h"

#include <errno.h>
#include <linux/sockios.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define PREFERENCE_NS                                                                              \
    (250 * NS_PER_MS)               /* a later address that answers waits so long for an earlier */
#define LIMIT_NS (1500 * NS_PER_MS) /* TCP has tried twice by then */
#define REPEAT_NS (50 * NS_PER_MS)

/* From best to worst. */
enum ask_outcome {
    ANSWERED,
    SILENT, /* as a private game's server is to a stranger */
    UNSENT, /* the next hop has not been found */
    FAILED,
};

/* A relay challenges a Hello without a cookie, and a VAP-1 server turns a stranger's ACK away. */
static void ask(int fd, const struct protocol *protocol)
{
    uint8_t bytes[VAP1_SEND_MAX];
    size_t length =
        protocol->transport == TRANSPORT_GROUP
            ? relay_encode((struct relay_message){.type = RELAY_HELLO, .member = 1}, bytes)
            : vap1_encode(&(struct vap1_message){.type = VAP1_SNAPSHOT_ACK}, bytes);
    send(fd, bytes, length, 0);
}

/* Returns the socket, or -1. */
static int call(endpoint server, const struct protocol *protocol, int through)
{
    union socket_address address;
    socklen_t length = endpoint_to_socket(server, &address);
    int type = protocol->transport == TRANSPORT_STREAMS ? SOCK_STREAM : SOCK_DGRAM;
    int fd = socket(address.any.sa_family, type | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (through != 0 && !address_is_loopback(endpoint_address(server))) {
        socket_set(fd, SOL_SOCKET, SO_BINDTOIFINDEX, through);
    }
    if (fd >= 0 && connect(fd, &address.any, length) != 0 && errno != EINPROGRESS) {
        close(fd);
        return -1;
    }
    return fd;
}

static enum ask_outcome look_at(int fd, const struct protocol *protocol)
{
    bool is_stream = protocol->transport == TRANSPORT_STREAMS;
    struct pollfd watched = {.fd = fd, .events = is_stream ? POLLOUT : POLLIN};
    poll(&watched, 1, 0);
    if (fd < 0 || (watched.revents & (POLLERR | POLLHUP))) {
        return FAILED;
    }
    if (watched.revents != 0) {
        return ANSWERED;
    }
    int unsent = 0;
    ioctl(fd, SIOCOUTQ, &unsent);
    return unsent > 0 ? UNSENT : SILENT;
}

ip_address server_choose(const struct address_list *offered, uint16_t port,
                         const struct protocol *protocol, int through)
{
    if (offered->count == 1) {
        return offered->items[0];
    }
    int calls[ADDRESSES_OFFERED_MAX] = {0};
    enum ask_outcome outcomes[ADDRESSES_OFFERED_MAX] = {0};
    for (size_t i = 0; i < offered->count; i++) {
        calls[i] = call(endpoint_of(offered->items[i], port), protocol, through);
        outcomes[i] = calls[i] >= 0 ? UNSENT : FAILED;
    }
    size_t best = 0;
    uint64_t started_ns = clock_now_ns();
    for (bool is_settled = false; !is_settled;) {
        for (size_t i = 0; i < offered->count && protocol->transport != TRANSPORT_STREAMS; i++) {
            if (outcomes[i] == SILENT || outcomes[i] == UNSENT) {
                ask(calls[i], protocol);
            }
        }
        clock_sleep(REPEAT_NS);
        bool is_first_left = true;
        best = 0;
        for (size_t i = 0; i < offered->count; i++) {
            outcomes[i] = outcomes[i] == FAILED ? FAILED : look_at(calls[i], protocol);
            if (outcomes[i] < outcomes[best]) {
                is_first_left = is_first_left && outcomes[best] == FAILED;
                best = i;
            }
        }
        uint64_t waited_ns = clock_now_ns() - started_ns;
        is_settled = outcomes[best] == FAILED || waited_ns >= LIMIT_NS ||
                     (outcomes[best] == ANSWERED && (is_first_left || waited_ns >= PREFERENCE_NS));
    }
    for (size_t i = 0; i < offered->count; i++) {
        if (calls[i] >= 0) {
            close(calls[i]);
        }
    }
    return offered->items[best];
}

/* The baseline of `bench relay`. It speaks just enough of the relay's wire to carry a real swarm.
 */
#include "bench/bare_forwarder.h"

#include "control/relay/codec.h"
#include "control/side_channel/codec.h"
#include "net/address.h"
#include "net/receive_buffer.h"

#include <fcntl.h>
#include <netinet/udp.h>
#include <stdalign.h>
#include <string.h>

enum {
    DESTINATIONS_MAX = 64,
    MESSAGES_MAX = 1024,
};

struct destination {
    endpoint at;
    uint8_t channel;
    union socket_address address;
    socklen_t length;
};

struct outgoing {
    struct iovec payload;
    alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(uint16_t))];
};

static struct destination destinations[DESTINATIONS_MAX];
static uint32_t destination_count;
static struct outgoing outgoing[RECEIVE_BATCH];
static struct mmsghdr messages[MESSAGES_MAX];
static uint32_t message_count;

static struct destination *find(endpoint at, int new_channel)
{
    for (uint32_t i = 0; i < destination_count; i++) {
        if (destinations[i].at == at) {
            return &destinations[i];
        }
    }
    if (new_channel < 0 || destination_count == DESTINATIONS_MAX) {
        return NULL;
    }
    struct destination *added = &destinations[destination_count++];
    *added = (struct destination){.at = at, .channel = (uint8_t)new_channel};
    added->length = endpoint_to_socket(at, &added->address);
    return added;
}

static void welcome(int fd, const uint8_t *bytes, size_t length, endpoint from, endpoint group)
{
    struct relay_message message;
    uint8_t answer[RELAY_MESSAGE_BYTES];
    if (relay_decode(bytes, length, &message) && message.type == RELAY_HELLO &&
        find(from, message.channel) != NULL) {
        message.type = RELAY_WELCOME;
        message.group = group;
        message.free_seats = DESTINATIONS_MAX;
        socket_send(fd, from, answer, relay_encode(message, answer));
    }
}

static void flush(int fd)
{
    for (uint32_t done = 0; done < message_count;) {
        int sent = sendmmsg(fd, messages + done, message_count - done, 0);
        done += sent > 0 ? (uint32_t)sent : 1;
    }
    message_count = 0;
}

/* Swaps each datagram's trailer for its origin, in place. Returns their new size. */
static uint16_t rewrite(int fd, const struct receive_buffer *received, endpoint group,
                        struct iovec *payload)
{
    size_t size = 0;
    *payload = (struct iovec){received->bytes, 0};
    for (uint32_t at = 0; at < received->length; at += received->datagram_size) {
        size_t length = MIN(received->datagram_size, received->length - at);
        if (trailer_mark(received->bytes + at, length) != RELAY_MARK_MEMBER) {
            welcome(fd, received->bytes + at, length, received->from, group);
            continue;
        }
        length -= MEMBER_TRAILER_BYTES;
        uint8_t *moved = memmove(received->bytes + payload->iov_len, received->bytes + at, length);
        length += origin_trailer_write(moved + length, endpoint_address(received->from));
        payload->iov_len += length;
        size = MAX(size, length);
    }
    return (uint16_t)size;
}

static void forward(int fd, const struct receive_buffer *received, endpoint group,
                    struct outgoing *out)
{
    uint16_t size = rewrite(fd, received, group, &out->payload);
    const struct destination *sender = find(received->from, -1);
    struct cmsghdr header = {
        .cmsg_len = CMSG_LEN(sizeof size), .cmsg_level = IPPROTO_UDP, .cmsg_type = UDP_SEGMENT};
    memcpy(out->control, &header, sizeof header);
    memcpy(out->control + CMSG_LEN(0), &size, sizeof size);
    for (uint32_t i = 0; i < destination_count && sender != NULL && size > 0; i++) {
        if (destinations[i].channel != sender->channel) {
            continue;
        }
        if (message_count == MESSAGES_MAX) {
            flush(fd);
        }
        messages[message_count++].msg_hdr = (struct msghdr){
            .msg_name = &destinations[i].address,
            .msg_namelen = destinations[i].length,
            .msg_iov = &out->payload,
            .msg_iovlen = 1,
            .msg_control = out->control,
            .msg_controllen = out->payload.iov_len > size ? sizeof out->control : 0};
    }
}

void bare_forwarder_run(const struct udp_config *lan)
{
    static uint8_t bytes[RECEIVE_BATCH][RECEIVE_BUFFER_BYTES];
    struct udp_config config = *lan;
    struct udp_socket udp;
    struct in_addr own = {htonl((uint32_t)lan->interface.address)};
    config.is_unicast = true;
    config.local = endpoint_of(lan->interface.address, endpoint_port(lan->group));
    if (!udp_open(&udp, &config, &(struct error){0})) {
        return;
    }
    fcntl(udp.fd, F_SETFL, 0);
    socket_set(udp.fd, SOL_SOCKET, SO_TIMESTAMPNS, 0);
    setsockopt(udp.fd, IPPROTO_IP, IP_MULTICAST_IF, &own, sizeof own);
    find(lan->group, RELAY_GAME);
    find(side_group(0, false), RELAY_SIDE);
    struct receive_buffer buffers[RECEIVE_BATCH] = {0};
    for (unsigned i = 0; i < RECEIVE_BATCH; i++) {
        buffers[i].bytes = bytes[i];
    }
    for (;;) {
        unsigned count = receive_buffers_await(udp.fd, buffers, RECEIVE_BATCH);
        for (unsigned i = 0; i < count; i++) {
            forward(udp.fd, &buffers[i], lan->group, &outgoing[i]);
        }
        flush(udp.fd);
    }
}

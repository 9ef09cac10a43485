/* Reads datagrams with recvmmsg, and the control messages that come with them. */
#include "net/receive_buffer.h"

#include "net/address.h"
#include "net/clock.h"
#include "net/stamp_clock.h"

#include <errno.h>
#include <netinet/udp.h>
#include <stdalign.h>
#include <string.h>

struct receive_header {
    union socket_address from;
    struct iovec payload[2];
    alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(struct timespec)) +
                                         2 * CMSG_SPACE(sizeof(int)) +
                                         2 * CMSG_SPACE(sizeof(struct in6_pktinfo))];
};

/* IPv4 on a socket of both families brings both messages. Only its own is right for a broadcast. */
static void read_called_ipv6(struct receive_buffer *received, const struct cmsghdr *control)
{
    struct in6_pktinfo info;
    memcpy(&info, CMSG_DATA(control), sizeof info);
    if (!IN6_IS_ADDR_V4MAPPED(&info.ipi6_addr) && !IN6_IS_ADDR_MULTICAST(&info.ipi6_addr)) {
        received->called = address_from_bytes(info.ipi6_addr.s6_addr, info.ipi6_ifindex);
    }
}

static void read_controls(struct receive_buffer *received, struct msghdr *message,
                          const struct stamp_clock *clock)
{
    received->arrived_ns = received->read_ns = clock->now_ns;
    for (struct cmsghdr *control = CMSG_FIRSTHDR(message); control != NULL;
         control = CMSG_NXTHDR(message, control)) {
        if (control->cmsg_level == SOL_SOCKET && control->cmsg_type == SCM_TIMESTAMPNS) {
            struct timespec stamp;
            memcpy(&stamp, CMSG_DATA(control), sizeof stamp);
            received->arrived_ns = stamp_clock_arrival_ns(clock, timespec_ns(stamp));
        } else if (control->cmsg_level == IPPROTO_IP && control->cmsg_type == IP_PKTINFO) {
            struct in_pktinfo info;
            memcpy(&info, CMSG_DATA(control), sizeof info);
            received->called = ntohl(info.ipi_spec_dst.s_addr);
        } else if (control->cmsg_level == IPPROTO_IPV6 && control->cmsg_type == IPV6_PKTINFO) {
            read_called_ipv6(received, control);
        } else if (control->cmsg_level == IPPROTO_UDP && control->cmsg_type == UDP_GRO) {
            memcpy(&received->datagram_size, CMSG_DATA(control), sizeof received->datagram_size);
        } else if (control->cmsg_level == IPPROTO_IP && control->cmsg_type == IP_TOS) {
            received->knows_dscp = true;
            received->dscp = *CMSG_DATA(control) >> 2;
        } else if (control->cmsg_level == IPPROTO_IPV6 && control->cmsg_type == IPV6_TCLASS) {
            int traffic_class;
            memcpy(&traffic_class, CMSG_DATA(control), sizeof traffic_class);
            received->knows_dscp = true;
            received->dscp = (uint8_t)traffic_class >> 2;
        }
    }
}

static void join_parts(struct receive_buffer *received)
{
    uint8_t *head = received->room.if_short;
    if (head != NULL && received->length <= SHORT_READ_BYTES) {
        received->bytes = head;
    } else if (head != NULL) {
        memcpy(received->bytes, head, SHORT_READ_BYTES);
    }
}

static unsigned receive(int fd, struct receive_buffer *receive_buffers, unsigned count, int flags)
{
    struct receive_header headers[RECEIVE_BATCH];
    struct mmsghdr messages[RECEIVE_BATCH];
    for (unsigned i = 0; i < count; i++) {
        headers[i].from.any.sa_family = AF_UNSPEC;
        uint8_t *if_short = receive_buffers[i].room.if_short;
        size_t head = if_short != NULL ? SHORT_READ_BYTES : 0;
        headers[i].payload[0] = (struct iovec){if_short, head};
        headers[i].payload[1] =
            (struct iovec){receive_buffers[i].bytes + head, RECEIVE_BUFFER_BYTES - head};
        messages[i].msg_hdr = (struct msghdr){
            .msg_name = &headers[i].from,
            .msg_namelen = sizeof headers[i].from,
            .msg_iov = &headers[i].payload[if_short == NULL],
            .msg_iovlen = 1 + (if_short != NULL),
            .msg_control = headers[i].control,
            .msg_controllen = sizeof headers[i].control,
        };
    }
    int received = recvmmsg(fd, messages, count, flags, NULL);
    /* A socket that was shut down gives an empty message from nobody. */
    if (received <= 0 || count == 0 || headers[0].from.any.sa_family == AF_UNSPEC) {
        if (received < 0 && errno != EAGAIN) {
            socket_forget_errors(fd);
        }
        return 0;
    }
    struct stamp_clock clock = stamp_clock_read();
    count = MIN(count, (unsigned)received);
    for (unsigned i = 0; i < count; i++) {
        receive_buffers[i].length = messages[i].msg_len;
        join_parts(&receive_buffers[i]);
        receive_buffers[i].datagram_size = messages[i].msg_len;
        receive_buffers[i].from = endpoint_from_socket(&headers[i].from);
        receive_buffers[i].trailer_bytes = 0;
        receive_buffers[i].knows_dscp = false;
        receive_buffers[i].dscp = 0;
        receive_buffers[i].called = 0;
        read_controls(&receive_buffers[i], &messages[i].msg_hdr, &clock);
    }
    return count;
}

unsigned receive_buffers_read(int fd, struct receive_buffer *receive_buffers, unsigned count)
{
    return receive(fd, receive_buffers, count, MSG_DONTWAIT);
}

unsigned receive_buffers_await(int fd, struct receive_buffer *receive_buffers, unsigned count)
{
    return receive(fd, receive_buffers, count, MSG_WAITFORONE);
}

ssize_t receive_buffer_read(int fd, struct receive_buffer *received, uint32_t offset)
{
    struct receive_header header = {
        .payload = {{received->bytes + offset, RECEIVE_BUFFER_BYTES - offset}}};
    struct msghdr message = {.msg_iov = header.payload,
                             .msg_iovlen = 1,
                             .msg_control = header.control,
                             .msg_controllen = sizeof header.control};
    ssize_t got = recvmsg(fd, &message, MSG_DONTWAIT);
    if (got > 0) {
        struct stamp_clock clock = stamp_clock_read();
        read_controls(received, &message, &clock);
    }
    return got;
}

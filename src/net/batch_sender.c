/*
 * Queues datagrams, and sends them with sendmmsg: with UDP_SEGMENT, and without where that is
 * refused.
 */
#include "net/batch_sender.h"

#include "base/units.h"
#include "net/address.h"
#include "net/bundle.h"
#include "net/called_addresses.h"
#include "net/clock.h"
#include "net/entropy.h"

#include <assert.h>
#include <errno.h>
#include <netinet/udp.h>
#include <stdalign.h>
#include <string.h>

/* A queue that takes part of a batch reports no error, so its drops could not be counted. */
enum {
    SINGLY_AFTER_DROP = 100000,
    WARY_SENDS = 256,
    ETHERNET_MTU = 1500,
    TUNNEL_MTU = 1280, /* what any path carries, such as those to a relay's members */
};

struct send_header {
    union socket_address to;
    struct iovec payload;
    alignas(struct cmsghdr) char control[CMSG_SPACE(sizeof(uint16_t)) + CMSG_SPACE(sizeof(int)) +
                                         CMSG_SPACE(sizeof(struct in6_pktinfo))];
};

uint16_t sender_full_size(const struct udp_config *config)
{
    if (!config->bundles) {
        return config->padded_size;
    }
    uint32_t mtu = config->interface.mtu > 0 ? config->interface.mtu : ETHERNET_MTU;
    mtu = config->relay != 0 ? MIN(mtu, TUNNEL_MTU) : mtu;
    return (uint16_t)MIN(saturating_sub(mtu, udp_overhead_bytes(config)),
                         (uint64_t)PADDED_SIZE_MAX);
}

void sender_init(struct sender *sender, struct udp_socket *udp, struct counters *counters)
{
    /* A kernel from before UDP_SEGMENT would ignore the request and send one long datagram. */
    int size;
    bool known =
        getsockopt(udp->fd, IPPROTO_UDP, UDP_SEGMENT, &size, &(socklen_t){sizeof size}) == 0;
    sender->fd = udp->fd;
    sender->destination = &udp->destination;
    sender->called = udp->called;
    sender->offload = known && !udp->config.no_offload;
    sender->sealing = udp->config.has_key;
    sender->sealer = (struct sealer){.key = udp->config.key, .id = entropy_next()};
    sender->member = udp->member;
    sender->singly = sender->wary = 0;
    sender->dscp = sender->socket_dscp = udp->config.dscp;
    sender->padded_size = udp->config.padded_size;
    uint64_t room =
        MAX(saturating_sub(sender_full_size(&udp->config), sender->sealing ? SEAL_BYTES : 0), 1U);
    sender->bundle_size = udp->config.bundles ? (uint16_t)room : 0;
    sender->bundles_made = 0;
    sender->bundle.length = 0;
    sender->is_unicast = udp->config.is_unicast;
    sender->counters = counters;
    sender->meter = NULL;
    sender->filter = &udp->own;
    sender->own_copies = NULL;
    sender->on_sending = NULL;
    sender->meters_own_as = NULL;
    sender->run_count = 0;
    sender->used = 0;
}

static void make_room(struct sender *sender, size_t length)
{
    if (sender->run_count == SENDER_RUNS ||
        sender->used + length + SEAL_BYTES + MEMBER_TRAILER_BYTES > SENDER_BYTES) {
        sender_flush(sender);
    }
}

static bool may_batch(const struct sender *sender)
{
    return sender->offload && sender->singly == 0 &&
           (sender->meter == NULL ||
            !atomic_load_explicit(&sender->meter->sends_singly, memory_order_relaxed));
}

/* Seals the datagram that lies after the last run, and adds it to that run or a new one. */
static void close_datagram(struct sender *sender, endpoint to, size_t length, uint32_t packets)
{
    if (sender->sealing) {
        sealer_seal(&sender->sealer, sender->bytes + sender->used, length,
                    clock_wall_ns() / NS_PER_MS);
        length += SEAL_BYTES;
    }
    if (sender->member != 0) {
        member_trailer_write(sender->bytes + sender->used + length, sender->member);
        length += MEMBER_TRAILER_BYTES;
    }
    if (sender->own_copies != NULL) {
        delay_line_push(sender->own_copies, (struct held){.length = (uint32_t)length,
                                                          .bytes = sender->bytes + sender->used});
    }
    struct sender_run *last = sender->run_count > 0 ? &sender->runs[sender->run_count - 1] : NULL;
    sender->singly -= sender->singly > 0;
    if (may_batch(sender) && last != NULL && last->to == to && last->dscp == sender->dscp &&
        last->size == length && last->count < SENDER_SEGMENTS) {
        last->count++;
        last->packets += packets;
    } else {
        sender->runs[sender->run_count++] =
            (struct sender_run){to, sender->used, (uint16_t)length, 1, packets, sender->dscp};
    }
    sender->used += (uint32_t)length;
}

static void close_bundle(struct sender *sender)
{
    struct open_bundle *bundle = &sender->bundle;
    if (bundle->length > 0) {
        uint8_t *header = sender->bytes + sender->used;
        store_u32(header, BUNDLE_MAGIC);
        store_u16(header + BUNDLE_LENGTH_AT, (uint16_t)bundle->length);
        store_u32(header + BUNDLE_SENDER_AT, (uint32_t)sender->sealer.id);
        store_u32(header + BUNDLE_SEQUENCE_AT, sender->bundles_made++);
        close_datagram(sender, bundle->to, bundle->length, bundle->packets);
        bundle->length = 0;
    }
}

static void add_to_bundle(struct sender *sender, endpoint to, const uint8_t *bytes, size_t length)
{
    struct open_bundle *bundle = &sender->bundle;
    size_t entry = BUNDLE_PREFIX_BYTES + length;
    if (bundle->length == 0 || bundle->to != to || bundle->length + entry > sender->bundle_size) {
        close_bundle(sender);
        make_room(sender, MAX(sender->bundle_size, BUNDLE_HEADER_BYTES + entry));
        *bundle = (struct open_bundle){.to = to, .length = BUNDLE_HEADER_BYTES};
    }
    uint8_t *end = sender->bytes + sender->used + bundle->length;
    store_u16(end, (uint16_t)length);
    memcpy(end + BUNDLE_PREFIX_BYTES, bytes, length);
    bundle->length += (uint32_t)entry;
    bundle->packets++;
}

void sender_add(struct sender *sender, endpoint to, const uint8_t *bytes, size_t length)
{
    assert(length <= PADDED_SIZE_MAX + ORIGIN_TRAILER_MAX);
    to = to != 0 ? to : atomic_load_explicit(sender->destination, memory_order_relaxed);
    if (sender->bundle_size > 0) {
        add_to_bundle(sender, to, bytes, length);
        return;
    }
    size_t padded =
        MAX(length, (size_t)saturating_sub(sender->padded_size, sender->sealing ? SEAL_BYTES : 0));
    make_room(sender, padded);
    memcpy(sender->bytes + sender->used, bytes, length);
    if (padded > length) {
        memset(sender->bytes + sender->used + length, 0, padded - length);
    }
    close_datagram(sender, to, padded, 1);
}

static void add_control(struct msghdr *message, int level, int type, const void *value, size_t size)
{
    char *end = (char *)message->msg_control + message->msg_controllen;
    struct cmsghdr header = {.cmsg_len = CMSG_LEN(size), .cmsg_level = level, .cmsg_type = type};
    memset(end, 0, CMSG_SPACE(size));
    memcpy(end, &header, sizeof header);
    memcpy(end + CMSG_LEN(0), value, size);
    message->msg_controllen += CMSG_SPACE(size);
}

static void add_source(struct msghdr *message, ip_address source)
{
    if (address_is_ipv6(source)) {
        struct in6_pktinfo info = {0};
        info.ipi6_ifindex = address_to_bytes(source, info.ipi6_addr.s6_addr);
        add_control(message, IPPROTO_IPV6, IPV6_PKTINFO, &info, sizeof info);
    } else if (source != 0) {
        struct in_pktinfo info = {.ipi_spec_dst = {htonl((uint32_t)source)}};
        add_control(message, IPPROTO_IP, IP_PKTINFO, &info, sizeof info);
    }
}

static struct msghdr address(struct sender *sender, const struct sender_run *run,
                             struct send_header *message_header)
{
    message_header->payload =
        (struct iovec){sender->bytes + run->offset, (size_t)run->size * run->count};
    struct msghdr message = {.msg_name = &message_header->to,
                             .msg_namelen = endpoint_to_socket(run->to, &message_header->to),
                             .msg_iov = &message_header->payload,
                             .msg_iovlen = 1,
                             .msg_control = message_header->control};
    if (run->count > 1) {
        add_control(&message, IPPROTO_UDP, UDP_SEGMENT, &run->size, sizeof run->size);
    }
    if (run->dscp != sender->socket_dscp) {
        bool is_ipv6 = message_header->to.any.sa_family == AF_INET6;
        add_control(&message, is_ipv6 ? IPPROTO_IPV6 : IPPROTO_IP, is_ipv6 ? IPV6_TCLASS : IP_TOS,
                    &(int){run->dscp << 2}, sizeof(int));
    }
    if (sender->called != NULL) {
        add_source(&message, called_addresses_find(sender->called, run->to));
    }
    return message;
}

static bool refuses_offload(int cause)
{
    return cause == EIO || cause == EINVAL || cause == EMSGSIZE || cause == EOPNOTSUPP;
}

static void count_sent(struct sender *sender, const struct sender_run *runs, uint32_t count)
{
    uint64_t datagrams = 0;
    for (const struct sender_run *run = runs; run < runs + count; run++) {
        datagrams += run->count;
        counters_add(sender->counters, COUNT_SENT, run->packets);
        counters_add(sender->counters, COUNT_BYTES_SENT, (uint64_t)run->count * run->size);
        if (sender->is_unicast) {
            metered_host_add(traffic_meter_host(sender->meter, endpoint_address(run->to)),
                             HOST_SENT_TO, run->count);
        }
    }
    counters_add(sender->counters, COUNT_BUNDLES_SENT, sender->bundle_size > 0 ? datagrams : 0);
    if (sender->filter->sender != 0 && sender->meters_own_as != NULL) {
        metered_host_add(traffic_meter_host(sender->meter, *sender->meters_own_as), HOST_RECEIVED,
                         datagrams);
    }
    traffic_meter_add(sender->meter, TOTAL_SENT, datagrams);
}

/*
 * What is sent loops back to the socket's filter, even if a queue then refuses it. It is counted
 * beforehand, so that it is never taken for a drop.
 */
static int send_messages(struct sender *sender, struct mmsghdr *messages, uint32_t count)
{
    if (sender->filter->sender == 0) {
        return sendmmsg(sender->fd, messages, count, MSG_DONTWAIT);
    }
    sender->filter->sends++;
    int sent = sendmmsg(sender->fd, messages, 1, MSG_DONTWAIT);
    if (sent < 0 && errno != ENOBUFS) {
        sender->filter->sends--;
    }
    return sent;
}

/* Sends runs in order, and returns how many it dealt with: all, unless offload was refused. */
static uint32_t send_runs(struct sender *sender, const struct sender_run *runs, uint32_t count)
{
    struct send_header headers[SENDER_RUNS];
    struct mmsghdr messages[SENDER_RUNS];
    for (uint32_t i = 0; i < count; i++) {
        messages[i].msg_hdr = address(sender, &runs[i], &headers[i]);
    }
    uint32_t done = 0;
    for (bool is_retry = false; done < count;) {
        uint32_t asked = sender->wary > 0 ? 1 : count - done;
        int sent = send_messages(sender, messages + done, asked);
        sender->wary -= sender->wary > 0;
        int cause = errno;
        if (sent > 0) {
            if ((uint32_t)sent < asked && sender->filter->sender == 0) {
                sender->wary = WARY_SENDS; /* sendmmsg does not say why it stopped */
            }
            count_sent(sender, runs + done, (uint32_t)sent);
            done += (uint32_t)sent;
        } else if (runs[done].count > 1 && refuses_offload(cause)) {
            break;
        } else if (is_retry || cause == ENOBUFS || cause == EAGAIN || cause == EPERM) {
            sender->wary = cause == EPERM ? WARY_SENDS : sender->wary;
            sender->singly =
                cause == ENOBUFS || cause == EPERM ? SINGLY_AFTER_DROP : sender->singly;
            traffic_meter_add(sender->meter, TOTAL_DROPPED_SEND, runs[done].count);
            counters_add(sender->counters, COUNT_DROPPED_SEND, runs[done++].packets);
        } else { /* the error may be an earlier datagram's, brought back by ICMP */
            socket_forget_errors(sender->fd);
            is_retry = true;
            continue;
        }
        is_retry = false;
    }
    return done;
}

static void send_one_by_one(struct sender *sender, const struct sender_run *run)
{
    static_assert(SENDER_SEGMENTS <= SENDER_RUNS, "a run, taken apart, fits in one batch");
    struct sender_run singles[SENDER_SEGMENTS];
    for (uint32_t i = 0; i < run->count; i++) {
        singles[i] = (struct sender_run){run->to, run->offset + i * run->size,     run->size,
                                         1,       (run->packets + i) / run->count, run->dscp};
    }
    send_runs(sender, singles, run->count);
}

void sender_flush(struct sender *sender)
{
    close_bundle(sender);
    if (sender->run_count == 0) {
        return;
    }
    for (uint32_t i = 0; i < sender->run_count && sender->on_sending != NULL; i++) {
        const struct sender_run *run = &sender->runs[i];
        sender->on_sending(sender->context, sender->bytes + run->offset, run->size, run->count);
    }
    /* Cutting a batch up delays its first datagram, which in a lone pair is usually an answer. */
    if (sender->run_count == 1 && sender->runs[0].count == 2) {
        send_one_by_one(sender, &sender->runs[0]);
        sender->run_count = 0;
    }
    for (uint32_t i = send_runs(sender, sender->runs, sender->run_count); i < sender->run_count;
         i++) {
        /* If these fail too, or needed fragments, the fault was not with offload. */
        uint64_t sent_before = sender->counters->of[COUNT_SENT];
        send_one_by_one(sender, &sender->runs[i]);
        sender->offload =
            sender->offload && (sender->counters->of[COUNT_SENT] == sent_before ||
                                sender->runs[i].size > TUNNEL_MTU - UDP_IPV6_HEADERS_BYTES);
    }
    sender->run_count = 0;
    sender->used = 0;
}

/*
 * The bare-socket echoes and sinks that our node is compared with. The least that a program could
 * do with the same packets.
 */
#include "bench/test_process.h"

#include "bench/fake_peers.h"
#include "net/address.h"
#include "net/clock.h"
#include "net/receive_buffer.h"
#include "protocol/spectator.h"

#include <errno.h>
#include <string.h>

/* A connected socket keeps its route, which makes it the cheapest way to send. */
static bool open_connected(struct udp_socket *out, struct udp_config config, struct error *error)
{
    union socket_address group;
    socklen_t length = endpoint_to_socket(config.group, &group);
    config.only_sends = true;
    return udp_open(out, &config, error) &&
           (connect(out->fd, &group.any, length) == 0 ||
            FAIL(error, "cannot connect to the group: %s", strerror(errno)));
}

/* It answers a Tagged with its ACK, and any Nickname with a State, so that it can be found. */
void baseline_echo(const struct udp_socket *udp, bool spins, struct test_process_report *report)
{
    struct udp_socket out;
    if (!open_connected(&out, udp->config, &report->error)) {
        return;
    }
    struct mazewar_cs244b_packet answer = {.guid = 1};
    hear_only(udp, MAZEWAR_CS244B_NICKNAME, MAZEWAR_CS244B_TAGGED);
    report->ready = true;
    while (!report->stop) {
        uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
        struct mazewar_cs244b_packet packet;
        ssize_t length = recv(udp->fd, bytes, sizeof bytes, spins ? MSG_DONTWAIT : 0);
        if (length <= 0 ||
            !mazewar_cs244b_decode(MAZEWAR_CS244B_PUBLISHED, bytes, (size_t)length, &packet) ||
            (packet.type != MAZEWAR_CS244B_TAGGED && packet.type != MAZEWAR_CS244B_NICKNAME)) {
            continue;
        }
        answer.type =
            packet.type == MAZEWAR_CS244B_TAGGED ? MAZEWAR_CS244B_TAGGED_ACK : MAZEWAR_CS244B_STATE;
        answer.subject = (struct mazewar_cs244b_subject){packet.guid, packet.sequence};
        send(out.fd, bytes, mazewar_cs244b_encode(MAZEWAR_CS244B_PUBLISHED, &answer, bytes), 0);
    }
    udp_close(&out);
}

/* The load is all of one size, so dividing bytes by it counts the datagrams of a batch. */
void baseline_sink(const struct udp_socket *udp, struct test_process_report *report)
{
    enum {
        DATAGRAM_BYTES = 64,
        BUFFER_BYTES = 4096 + CACHE_LINE
    };
    static uint8_t buffers[RECEIVE_BATCH][BUFFER_BYTES];
    struct iovec vectors[RECEIVE_BATCH];
    struct mmsghdr messages[RECEIVE_BATCH];
    for (int i = 0; i < RECEIVE_BATCH; i++) {
        vectors[i] = (struct iovec){buffers[i], BUFFER_BYTES};
        messages[i] = (struct mmsghdr){.msg_hdr = {.msg_iov = &vectors[i], .msg_iovlen = 1}};
    }
    uint64_t bytes = 0;
    report->ready = true;
    while (!report->stop) {
        for (int i = recvmmsg(udp->fd, messages, RECEIVE_BATCH, MSG_WAITFORONE, NULL); i > 0; i--) {
            bytes += messages[i - 1].msg_len;
        }
    }
    report->measures.counts.of[COUNT_APPLIED] = bytes / DATAGRAM_BYTES;
}

void baseline_one_recv(const struct udp_socket *udp, const struct node_config *config,
                       struct test_process_report *report)
{
    struct session_config session = config->session;
    struct spectator spectator;
    session.robots = 0;
    if (!spectator_open(&spectator, config->protocol, &session, clock_now_ns(), &report->error)) {
        return;
    }
    report->ready = true;
    while (!report->stop) {
        uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
        ssize_t length = recv(udp->fd, bytes, sizeof bytes, 0);
        if (length > 0) {
            enum verdict verdict = config->protocol->on_packet(
                spectator.session, &(struct packet){bytes, (size_t)length, 0}, clock_now_ns());
            report->measures.counts.of[verdict_counter(verdict)]++;
        }
    }
    spectator_close(&spectator);
}

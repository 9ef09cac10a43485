/* Drives a relay's client on a real socket, and explains why a relay cannot be joined. */
#include "engine/relay_link.h"

#include "base/text/note.h"
#include "net/address.h"
#include "net/clock.h"
#include "net/datagram_reader.h"

#include <poll.h>

#define JOIN_LIMIT_NS (4 * NS_PER_S)

enum {
    JOIN_POLL_MS = 50
};

static void say_hello(struct relay_link *link, uint64_t now_ns)
{
    uint8_t bytes[RELAY_MESSAGE_BYTES];
    size_t length = relay_client_hello(&link->client, bytes, now_ns);
    if (length > 0) {
        socket_send(link->udp->fd, link->udp->config.relay, bytes, length);
    }
}

void relay_link_on_datagram(struct relay_link *link, const uint8_t *bytes, size_t length,
                            uint64_t now_ns)
{
    relay_client_on_datagram(&link->client, bytes, length, now_ns);
    say_hello(link, now_ns);
}

/* Returns where a relay's message came from, if that was not where we called; otherwise zero. */
static endpoint await_answer(struct relay_link *link)
{
    uint8_t room[RECEIVE_BUFFER_BYTES];
    struct counters uncounted = {0};
    struct datagram_reader reader = {.counters = &uncounted, .hears_relays = true};
    endpoint stray = 0;
    for (uint64_t end_ns = clock_now_ns() + JOIN_LIMIT_NS;
         link->client.answer.type == 0 && clock_now_ns() < end_ns;) {
        say_hello(link, clock_now_ns());
        poll(&(struct pollfd){.fd = link->udp->fd, .events = POLLIN}, 1, JOIN_POLL_MS);
        datagram_reader_receive(&reader, link->udp->fd, room);
        struct packet packet;
        for (enum unwrapped kind; (kind = datagram_reader_next(&reader, &packet));) {
            if (kind == UNWRAPPED_RELAY_MESSAGE && packet.from == link->udp->config.relay) {
                relay_link_on_datagram(link, packet.bytes, packet.length, clock_now_ns());
            } else if (kind == UNWRAPPED_RELAY_MESSAGE) {
                stray = packet.from;
            }
        }
    }
    return stray;
}

static bool refuse_as_full(endpoint relay, struct error *error)
{
    char text[ENDPOINT_TEXT_SIZE];
    return FAIL(error,
                "the relay at %s is full: it has %d seats, at most %d for one address, and a "
                "command takes two more than it has nodes; use fewer --nodes, or try later",
                endpoint_text(relay, text), RELAY_MEMBERS_MAX, RELAY_MEMBERS_PER_ADDRESS);
}

bool relay_link_join(struct relay_link *link, const struct udp_socket *udp, const char *protocol,
                     enum relay_channel channel, struct error *error)
{
    if (udp->config.relay == 0) {
        return true;
    }
    link->udp = udp;
    relay_client_init(&link->client, protocol, channel, udp->member, udp->config.interface.address);
    endpoint stray = await_answer(link);
    char texts[2][ENDPOINT_TEXT_SIZE];
    const char *relay = endpoint_text(udp->config.relay, texts[0]);
    switch (link->client.answer.type) {
    case RELAY_WELCOME:
        return true;
    case RELAY_FULL:
        return refuse_as_full(udp->config.relay, error);
    case RELAY_OTHER_PROTOCOL:
        return FAIL(error, "the relay at %s carries %s, not %s; give that --protocol", relay,
                    link->client.answer.protocol, protocol);
    default:
        return stray != 0 ? FAIL(error, "the relay at %s answers from %s; give that as --server",
                                 relay, endpoint_text(stray, texts[1]))
                          : FAIL(error,
                                 "no relay answers at %s; start one there with `mazewar serve "
                                 "--protocol %s`, and let UDP port %u through its firewall",
                                 relay, protocol, endpoint_port(udp->config.relay));
    }
}

bool relay_link_poll(struct relay_link *link, uint64_t now_ns, struct note *news)
{
    if (link->udp == NULL) {
        return false;
    }
    say_hello(link, now_ns);
    bool is_lost = !relay_client_is_member(&link->client, now_ns);
    if (is_lost == link->is_lost) {
        return false;
    }
    char relay[ENDPOINT_TEXT_SIZE];
    link->is_lost = is_lost;
    note_set(news, "the relay at %s %s", endpoint_text(link->udp->config.relay, relay),
             !is_lost                                 ? "answers again"
             : link->client.answer.type == RELAY_FULL ? "is full; still trying"
                                                      : "does not answer; still trying");
    return true;
}

void relay_link_leave(struct relay_link *link)
{
    if (link->udp != NULL) {
        uint8_t bytes[RELAY_MESSAGE_BYTES];
        socket_send(link->udp->fd, link->udp->config.relay, bytes,
                    relay_client_goodbye(&link->client, bytes));
    }
}

/* It does not say goodbye: its seat holds the host's name until the nodes have theirs. */
bool relay_enquire(struct udp_config *config, const char *protocol, uint32_t sockets,
                   struct error *error)
{
    struct udp_socket udp;
    struct relay_link link = {0};
    if (!udp_open(&udp, config, error)) {
        return false;
    }
    bool is_welcome = relay_link_join(&link, &udp, protocol, RELAY_ENQUIRY, error);
    bool has_seats = is_welcome && link.client.answer.free_seats >= sockets;
    if (has_seats) {
        config->group = link.client.answer.group;
        config->interface.address = link.client.answer.name;
        address_keep(endpoint_address(config->group));
        address_keep(config->interface.address);
    } else if (is_welcome) {
        relay_link_leave(&link);
        refuse_as_full(config->relay, error);
    }
    udp_close(&udp);
    return has_seats;
}

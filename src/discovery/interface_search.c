/* Looks for a game on other interfaces, with one listening socket for each. */
#include "discovery/interface_search.h"

#include "net/address.h"
#include "net/clock.h"
#include "net/datagram_reader.h"

#define LISTEN_NS (1100 * NS_PER_MS) /* the slowest heartbeat is a second */

enum {
    DATAGRAMS_PER_POLL = 64
};

void interface_search_open(struct interface_search *search, const struct protocol *protocol,
                           const struct udp_config *udp, int except)
{
    struct interface_list list;
    interface_list_read(&list, endpoint_address(udp->group));
    struct udp_config config = *udp;
    config.no_offload = true;
    search->protocol = protocol;
    search->count = 0;
    for (size_t i = 0; i < list.count && search->count < SEARCHED_INTERFACES_MAX; i++) {
        config.interface = list.items[i];
        if (config.interface.kind != INTERFACE_LOOPBACK && config.interface.index != except &&
            interface_obstacle(&config.interface,
                               address_is_multicast(endpoint_address(udp->group))) == NULL) {
            search->count += udp_open(&search->sockets[search->count], &config, &(struct error){0});
        }
    }
}

void interface_search_close(struct interface_search *search)
{
    while (search->count > 0) {
        udp_close(&search->sockets[--search->count]);
    }
}

static bool hears_game(const struct protocol *protocol, const struct udp_socket *udp)
{
    uint8_t room[RECEIVE_BUFFER_BYTES];
    struct counters uncounted = {0};
    struct datagram_reader reader = {
        .counters = &uncounted, .hears_relays = true, .trusts_seals = true};
    for (int i = 0; i < DATAGRAMS_PER_POLL && datagram_reader_receive(&reader, udp->fd, room);
         i++) {
        struct packet packet;
        for (enum unwrapped kind; (kind = datagram_reader_next(&reader, &packet));) {
            if (kind == UNWRAPPED_PACKET && protocol->inspect(packet.bytes, packet.length, false,
                                                              &(struct packet_summary){0})) {
                return true;
            }
        }
    }
    return false;
}

const struct interface *interface_search_poll(struct interface_search *search)
{
    for (size_t i = 0; i < search->count; i++) {
        if (hears_game(search->protocol, &search->sockets[i])) {
            return &search->sockets[i].config.interface;
        }
    }
    return NULL;
}

void interface_search_choose(struct udp_config *udp, const struct protocol *protocol)
{
    struct interface_search search;
    interface_search_open(&search, protocol, udp, 0);
    const struct interface *best = NULL;
    uint64_t end_ns = clock_now_ns() + LISTEN_NS;
    while (search.count > 1 && best != &search.sockets[0].config.interface &&
           clock_now_ns() < end_ns) {
        clock_sleep(10 * NS_PER_MS);
        const struct interface *found = interface_search_poll(&search);
        best = found != NULL && (best == NULL || found < best) ? found : best;
    }
    if (best != NULL && best->index != udp->interface.index) {
        udp->interface = *best;
        udp->may_roam = false;
    }
    interface_search_close(&search);
}

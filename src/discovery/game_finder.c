/* The sockets that look for games, and how long a search takes. */
#include "discovery/game_finder.h"

#include "net/address.h"
#include "net/clock.h"
#include "net/datagram_reader.h"
#include "net/entropy.h"
#include "protocol/registry.h"

#include <assert.h>

#define QUERY_INTERVAL_NS (250 * NS_PER_MS)
#define BROWSE_AFTER_NS (10 * NS_PER_S) /* from then on, it asks less often */
#define BROWSE_INTERVAL_NS NS_PER_S
#define FORGET_NS (4 * NS_PER_S)
#define SEARCH_MIN_NS (300 * NS_PER_MS) /* so that every game has answered once */
#define SEARCH_NS (1100 * NS_PER_MS)
#define RIVAL_NS (1500 * NS_PER_MS) /* for it to start its server and answer */
#define SEARCH_MAX_NS (6 * NS_PER_S)

enum {
    DATAGRAMS_PER_POLL = 256
};

static_assert((int)SIDE_PORT == (int)FIXED_UDP_PORT, "socket_bind advises on this port");

static void open_socket(struct game_finder *finder, const struct interface *interface,
                        endpoint group)
{
    struct udp_config udp = {.interface = *interface, .group = group, .ttl = 1, .no_offload = true};
    if (finder->socket_count < FINDER_SOCKETS_MAX &&
        interface_obstacle(interface, address_is_multicast(endpoint_address(group))) == NULL) {
        finder->socket_count +=
            udp_open(&finder->sockets[finder->socket_count], &udp, &finder->trouble);
    }
}

static void open_interface(struct game_finder *finder, const struct interface *interface)
{
    lan_map_add_interface(&finder->list.lans, interface->index);
    if (interface->is_ipv6) {
        open_socket(finder, interface,
                    endpoint_of(address_ipv6_group(SIDE_IPV4_GROUP, false), SIDE_PORT));
        open_socket(finder, interface,
                    endpoint_of(address_ipv6_group(SIDE_IPV4_GROUP, true), SIDE_PORT));
        return;
    }
    open_socket(finder, interface, side_group(0, false));
    open_socket(finder, interface, side_group(INADDR_BROADCAST, true));
    open_socket(finder, interface, side_group(interface_broadcast(interface), true));
}

bool game_finder_is_outdated(const struct game_finder *finder, const struct finder_config *config)
{
    struct interface usable[2 * FINDER_INTERFACES_MAX];
    size_t count = finder_interfaces_list(config->interface, config->skips_loopback, usable);
    bool is_so = count != finder->interface_count;
    for (size_t i = 0; i < count && !is_so; i++) {
        is_so = usable[i].index != finder->interfaces[i].index ||
                usable[i].address != finder->interfaces[i].address;
    }
    return is_so;
}

void game_finder_inherit(struct game_finder *finder, const struct game_list *earlier)
{
    for (uint32_t i = 0; i < earlier->count; i++) {
        const struct found_game *game = &earlier->games[i];
        const struct interface *interface = game_finder_interface(finder, game);
        if (interface->index == game->interface &&
            interface->is_ipv6 == address_is_ipv6(game->host)) {
            game_list_add(&finder->list, game);
        }
    }
}

struct game_finder *game_finder_open(const struct finder_config *config, struct error *error)
{
    struct region region = {0};
    struct game_finder *finder = REGION_ARRAY(&region, struct game_finder, 1);
    if (finder == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    finder->region = region;
    finder->list.own_id = entropy_next() | 1;
    finder->list.wanted = config->wanted;
    finder->query_due_ns = config->is_silent ? NEVER : 0;
    finder->interface_count =
        finder_interfaces_list(config->interface, config->skips_loopback, finder->interfaces);
    for (size_t i = 0; i < finder->interface_count; i++) {
        open_interface(finder, &finder->interfaces[i]);
    }
    finder->opened_ns = clock_now_ns();
    return finder;
}

void game_finder_close(struct game_finder *finder)
{
    if (finder == NULL) {
        return;
    }
    for (size_t i = 0; i < finder->socket_count; i++) {
        udp_close(&finder->sockets[i]);
    }
    for (size_t i = 0; i < finder->scan_count; i++) {
        group_scan_close(&finder->scans[i]);
    }
    region_release(&finder->region);
}

bool game_finder_add_key(struct game_finder *finder, const struct seal_key *key,
                         struct error *error)
{
    assert(finder->key_count < FINDER_KEYS_MAX);
    seal_checker_init(&finder->seals[finder->key_count++], &finder->region, key,
                      clock_wall_ns() / NS_PER_MS);
    finder->list.has_key = true;
    return !finder->region.failed || FAIL(error, "out of memory");
}

static bool add_key_for(struct game_finder *finder, uint16_t port, struct error *error)
{
    for (size_t i = 0; i < finder->key_count; i++) {
        if (finder->key_ports[i] == port) {
            return true;
        }
    }
    struct seal_key key;
    finder->key_ports[finder->key_count] = port;
    return seal_key_read(&key, finder->key_path, port, error) &&
           game_finder_add_key(finder, &key, error);
}

bool game_finder_add_keys(struct game_finder *finder, const char *path, struct error *error)
{
    finder->key_path = path;
    for (size_t i = 0; path != NULL && protocols[i] != NULL; i++) {
        if (protocols[i]->transport != TRANSPORT_STREAMS &&
            !add_key_for(finder, protocols[i]->default_port, error)) {
            return false;
        }
    }
    return true;
}

bool game_finder_scan(struct game_finder *finder, const struct protocol *protocol,
                      const struct session_config *session, const struct udp_config *udp,
                      struct error *error)
{
    for (size_t i = 0; i < finder->scan_count; i++) {
        const struct udp_config *known = &finder->scans[i].udp.config;
        if (known->interface.index == udp->interface.index && known->group == udp->group) {
            return true;
        }
    }
    bool is_open =
        finder->scan_count < FINDER_SCANS_MAX &&
        group_scan_open(&finder->scans[finder->scan_count], protocol, session, udp, error);
    finder->scan_count += is_open;
    return is_open;
}

void game_finder_scan_port(struct game_finder *finder, const struct protocol *protocol,
                           const struct session_config *session, ip_address group, uint16_t port)
{
    ip_address usual = protocol_default_group(protocol);
    for (const struct interface *interface = finder->interfaces;
         interface < finder->interfaces + finder->interface_count; interface++) {
        const ip_address groups[] = {group, usual, address_ipv6_group(usual, false),
                                     INADDR_BROADCAST, interface_broadcast(interface)};
        for (size_t i = 0; i < COUNT_OF(groups); i++) {
            struct udp_config udp = {.interface = *interface,
                                     .group = endpoint_of(groups[i], port)};
            if (groups[i] != 0 && address_is_ipv6(groups[i]) == interface->is_ipv6 &&
                interface_obstacle(interface, address_is_multicast(groups[i])) == NULL) {
                game_finder_scan(finder, protocol, session, &udp, &(struct error){0});
            }
        }
    }
}

void game_finder_scan_all(struct game_finder *finder, const struct session_config *session)
{
    for (size_t i = 0; protocols[i] != NULL; i++) {
        if (protocols[i]->default_group != NULL) {
            game_finder_scan_port(finder, protocols[i], session, 0, protocols[i]->default_port);
        }
    }
}

/* A key is for one port, so a sealed datagram may call for another, which opens the next. */
static void learn_key_port(struct game_finder *finder, const struct packet *packet)
{
    struct side_datagram datagram;
    if (finder->key_path != NULL && finder->key_count < FINDER_KEYS_MAX &&
        side_decode(packet->bytes, packet->length, &datagram)) {
        add_key_for(finder, endpoint_port(datagram.game), &(struct error){0});
    }
}

static void receive(struct game_finder *finder, const struct udp_socket *udp)
{
    uint8_t room[RECEIVE_BUFFER_BYTES];
    struct counters uncounted = {0};
    struct datagram_reader reader = {.counters = &uncounted,
                                     .hears_relays = true,
                                     .keys = finder->seals,
                                     .key_count = finder->key_count};
    for (int i = 0; i < DATAGRAMS_PER_POLL && datagram_reader_receive(&reader, udp->fd, room);
         i++) {
        struct packet packet;
        for (enum unwrapped kind; (kind = datagram_reader_next(&reader, &packet));) {
            if (kind == UNWRAPPED_RELAY_MESSAGE) {
                continue;
            }
            if (reader.seal == SEAL_GOOD || reader.seal == SEAL_ABSENT) {
                (reader.was_relayed ? game_list_on_relayed_packet : game_list_on_packet)(
                    &finder->list, &packet, udp->config.interface.index, reader.seal == SEAL_GOOD,
                    clock_now_ns());
            } else {
                learn_key_port(finder, &packet);
                reader.key_count = finder->key_count;
            }
        }
    }
}

/* A spectator sees nobody who is in another maze, so it cannot say that a game is empty. */
static void list_overheard(struct game_finder *finder, struct group_scan *scan, bool is_private)
{
    struct last_heard heard = is_private ? scan->sealed : scan->open;
    struct found_game game = {.protocol = scan->protocol,
                              .address = scan->udp.config.group,
                              .interface = scan->udp.config.interface.index,
                              .host = heard.host,
                              .heard_ns = heard.at_ns};
    struct game_listing *listing = &game.about.listing;
    if (heard.at_ns == 0) {
        return;
    }
    lan_map_on_arrival(&finder->list.lans,
                       (struct lan_arrival){heard.digest, game.interface, heard.at_ns});
    if (!is_private) {
        snapshot_list_players(group_scan_view(scan), scan->protocol->name, listing);
        listing->knows_players = listing->players > 0;
        listing->maze = (struct maze_id){0};
    }
    listing->is_private = is_private;
    game_list_add(&finder->list, &game);
}

void game_finder_poll(struct game_finder *finder)
{
    uint64_t now_ns = clock_now_ns();
    uint8_t query[SIDE_DATAGRAM_MAX];
    size_t length = now_ns >= finder->query_due_ns ? game_list_query(&finder->list, query) : 0;
    for (const struct udp_socket *udp = finder->sockets;
         udp < finder->sockets + finder->socket_count; udp++) {
        receive(finder, udp);
        if (length > 0) {
            socket_send(udp->fd, udp->config.group, query, length);
        }
    }
    if (length > 0) {
        bool browses = now_ns - finder->opened_ns > BROWSE_AFTER_NS;
        finder->query_due_ns = now_ns + (browses ? BROWSE_INTERVAL_NS : QUERY_INTERVAL_NS);
    }
    for (struct group_scan *scan = finder->scans; scan < finder->scans + finder->scan_count;
         scan++) {
        group_scan_listen(scan);
        list_overheard(finder, scan, false);
        list_overheard(finder, scan, true);
    }
    game_list_tidy(&finder->list, elapsed(FORGET_NS, now_ns));
}

bool game_finder_has_chosen(const struct game_finder *finder, uint32_t players,
                            const struct found_game **game)
{
    uint64_t now_ns = clock_now_ns();
    uint64_t searched_ns = now_ns - finder->opened_ns;
    uint64_t rival_ns = finder->list.rival_heard_ns;
    *game = game_list_choose(&finder->list, players);
    return *game != NULL
               ? searched_ns >= SEARCH_MIN_NS
               : searched_ns >= SEARCH_MAX_NS ||
                     (searched_ns >= SEARCH_NS && (rival_ns == 0 || now_ns - rival_ns >= RIVAL_NS));
}

const struct interface *game_finder_interface(const struct game_finder *finder,
                                              const struct found_game *game)
{
    const struct interface *interface = finder->interfaces;
    while (interface + 1 < finder->interfaces + finder->interface_count &&
           (interface->index != game->interface ||
            interface->is_ipv6 != address_is_ipv6(game->host))) {
        interface++;
    }
    return interface;
}

/* Tells the party where its nodes play, and carries its messages. */
#include "run/side_channel/party_driver.h"

#include "net/clock.h"

#include <netinet/in.h>

static bool is_known_group(const struct party_driver *driver, struct party_place place)
{
    ip_address group = endpoint_address(place.game);
    ip_address usual = protocol_default_group(place.protocol);
    return group == driver->own_group || group == usual ||
           group == address_ipv6_group(usual, false);
}

bool party_driver_allows(const struct party_driver *driver, const struct interface *interface,
                         struct party_place place, ip_address from)
{
    if (place.protocol->server != NULL) {
        return place.server_port == 0 ||
               (place.server_port >= IPPORT_RESERVED && interface_is_on_link(interface, from));
    }
    uint16_t port = endpoint_port(place.game);
    return is_known_group(driver, place) && port >= IPPORT_RESERVED && port != SIDE_PORT &&
           MAX(place.maze.width, place.maze.height) <= PARTY_MAZE_SIDE_MAX;
}

void party_driver_on_packet(struct party_driver *driver, const struct side_channel *channel,
                            struct side_socket *socket, const struct packet *packet,
                            bool is_authentic)
{
    struct party *party = &driver->party;
    struct side_datagram datagram;
    struct party_message message;
    const struct side_body *body = &datagram.bodies[SIDE_PARTY];
    if (!side_decode(packet->bytes, packet->length, &datagram) || body->bytes == NULL ||
        !party_decode(body->bytes, body->length, &message)) {
        return;
    }
    if (!is_authentic) { /* a key is for one port, and a member may have gone to another */
        if (driver->key_path != NULL && party_find(party, message.member) != NULL) {
            side_socket_add_key(socket, driver->key_path, endpoint_port(datagram.game));
        }
        return;
    }
    struct party_origin origin = {datagram.game, endpoint_address(packet->from),
                                  side_channel_believes(channel, &datagram, packet->from)};
    message.place.game = datagram.game;
    bool is_our_game = message.place.protocol == party->own.place.protocol &&
                       side_channel_is_of_game(channel, &datagram);
    bool is_our_place = is_our_game && maze_id_equal(message.place.maze, party->own.place.maze);
    bool may_lead = is_our_game ? MAX(message.place.maze.width, message.place.maze.height) <=
                                      PARTY_MAZE_SIDE_MAX
                                : socket->udp.config.relay == 0 &&
                                      party_driver_allows(driver, &socket->udp.config.interface,
                                                          message.place, origin.address);
    if (is_our_place || may_lead) {
        party_on_message(party, &message, origin, clock_now_ns());
    }
}

static struct party_place find_place(const struct side_channel *channel, struct node_group *nodes)
{
    struct party_place place = {.protocol = channel->config.protocol, .game = channel->config.game};
    if (place.protocol->server == NULL) {
        const struct maze *maze = node_view(nodes->nodes[0])->maze;
        place.maze = maze != NULL ? maze->id : place.maze;
        node_release_view(nodes->nodes[0]);
    } else if (nodes->server != NULL) {
        place.server_port = endpoint_port(node_socket(nodes->server)->config.local);
    }
    return place;
}

static bool has_seat(const struct side_channel *channel, struct node_group *nodes)
{
    const struct snapshot *view = node_view(nodes->nodes[0]);
    bool is_so = view->phase == PHASE_PLAYING || view->in_lobby ||
                 (channel->config.protocol->server != NULL && snapshot_person(view) != NULL);
    node_release_view(nodes->nodes[0]);
    return is_so;
}

void party_driver_poll(struct party_driver *driver, const struct side_channel *channel,
                       struct node_group *nodes)
{
    struct party *party = &driver->party;
    uint64_t now_ns = clock_now_ns();
    if (!driver->is_pinned) {
        party_arrive(party, find_place(channel, nodes), now_ns);
    }
    if (channel->config.protocol->server == NULL) {
        driver->own_group = endpoint_address(channel->config.game);
    }
    party->own.is_relayed = channel->detail.is_relayed;
    party->own.is_playing = has_seat(channel, nodes);
    if (party_poll(party, now_ns)) {
        uint8_t body[PARTY_MESSAGE_MAX];
        side_channel_send(channel, SIDE_PARTY, body, party_encode(&party->own, body));
    }
}

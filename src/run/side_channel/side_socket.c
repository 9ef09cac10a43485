/* Opens the side channel's socket beside a game's, reads it, and keeps it there. */
#include "run/side_channel/side_socket.h"

#include "control/network_test/size_prober.h"
#include "net/address.h"
#include "net/clock.h"

enum {
    DATAGRAMS_PER_POLL = 512, /* so that a flood cannot hold up the render thread */
    DATAGRAMS_DELAYED = 16384,
};

/* Beside a broadcast game it broadcasts too. */
static endpoint group_beside(const struct protocol *protocol, endpoint game)
{
    ip_address address = endpoint_address(game);
    return side_group(address,
                      protocol->transport == TRANSPORT_GROUP && !address_is_multicast(address));
}

/* Beside a server on this machine it stays here. */
static bool open_socket(struct side_socket *side, const struct node_config *config,
                        struct error *error)
{
    ip_address game = endpoint_address(config->udp.group);
    bool is_on_group = config->protocol->transport == TRANSPORT_GROUP;
    struct udp_config udp = config->udp;
    udp.group = group_beside(config->protocol, config->udp.group);
    udp.is_unicast = false;
    udp.padded_size = 0;
    udp.bundles = false;
    udp.no_offload = true;
    udp.may_roam = udp.may_roam && udp.relay != 0;
    if (address_is_loopback(game) &&
        !interface_choose(&udp.interface, "lo", endpoint_address(udp.group), error)) {
        return false;
    }
    if (is_on_group && udp.group == config->udp.group) {
        return FAIL(error, "the game itself is on its port, %d", SIDE_PORT);
    }
    if (udp_open(&side->udp, &udp, error) &&
        !relay_link_join(&side->relay_link, &side->udp, config->protocol->name, RELAY_SIDE,
                         error)) {
        side->relay_link.udp = NULL;
        udp_close(&side->udp);
    }
    return side->udp.fd >= 0;
}

static void equip(struct side_socket *side, struct region *region, const struct node_config *config)
{
    side->region = region;
    sender_init(&side->sender, &side->udp, &side->counters);
    side->reader = (struct datagram_reader){.counters = &side->counters,
                                            .hears_relays = true,
                                            .relay = side->udp.config.relay,
                                            .keys = side->seals,
                                            .key_count = config->udp.has_key};
    if (config->udp.has_key) {
        seal_checker_init(&side->seals[0], region, &config->udp.key, clock_wall_ns() / NS_PER_MS);
    }
}

void side_socket_open(struct side_socket *side, struct region *region,
                      const struct node_config *config)
{
    side->udp = (struct udp_socket){.fd = -1, .config = config->udp};
    if (open_socket(side, config, &side->trouble)) {
        side->trouble.text[0] = '\0';
    } else {
        error_prefix(&side->trouble, "there is no side channel, so round trips stay unknown");
    }
    equip(side, region, config);
    datagram_reader_impair(&side->reader, region, &config->faults,
                           hash_fold(config->session.seed, 's'), DATAGRAMS_DELAYED);
}

void side_socket_open_unicast(struct side_socket *side, struct region *region,
                              const struct node_config *config, ip_address own)
{
    struct udp_config udp = {.interface = config->udp.interface,
                             .local = endpoint_of(own, SIDE_PORT),
                             .is_unicast = true,
                             .dscp = config->udp.dscp,
                             .has_key = config->udp.has_key,
                             .key = config->udp.key,
                             .no_offload = true};
    if (!udp_open(&side->udp, &udp, &side->trouble)) {
        error_prefix(&side->trouble,
                     "this swarm goes without unicast, which only one on each host can have");
    }
    equip(side, region, config);
    side->reader.hears_relays = false;
}

void side_socket_close(struct side_socket *side)
{
    relay_link_leave(&side->relay_link);
    udp_close(&side->udp);
}

void side_socket_add_key(struct side_socket *side, const char *path, uint16_t port)
{
    size_t count = side->reader.key_count;
    struct seal_key key;
    for (size_t i = 1; i < count; i++) {
        if (side->key_ports[i] == port) {
            return;
        }
    }
    if (count > 0 && count < SIDE_KEYS_MAX && seal_key_read(&key, path, port, &(struct error){0})) {
        seal_checker_init(&side->seals[count], side->region, &key, side->seals[0].started_ms);
        side->key_ports[count] = port;
        side->reader.key_count += !side->region->failed;
    }
}

void side_socket_send(struct side_socket *side, endpoint to, const uint8_t *bytes, size_t length)
{
    if (side->udp.fd >= 0) {
        bool is_probe = size_prober_is_probe(bytes, length);
        if (is_probe) {
            udp_forbid_fragments(&side->udp, true);
        }
        sender_add(&side->sender, to, bytes, length);
        sender_flush(&side->sender);
        if (is_probe) {
            udp_forbid_fragments(&side->udp, false);
        }
    }
}

bool side_socket_next(struct side_socket *side, struct packet *packet, bool *is_authentic)
{
    struct datagram_reader *reader = &side->reader;
    for (;;) {
        enum unwrapped kind = datagram_reader_next(reader, packet);
        if (kind == UNWRAPPED_PACKET || kind == UNWRAPPED_UNAUTHENTIC) {
            *is_authentic = kind == UNWRAPPED_PACKET;
            return true;
        }
        if (kind == UNWRAPPED_RELAY_MESSAGE && reader->relay != 0) {
            relay_link_on_datagram(&side->relay_link, packet->bytes, packet->length,
                                   clock_now_ns());
        } else if (kind == UNWRAPPED_NOTHING &&
                   !(side->reads++ < DATAGRAMS_PER_POLL &&
                     datagram_reader_receive(reader, side->udp.fd, side->room)) &&
                   !datagram_reader_release(reader, clock_now_ns())) {
            side->reads = 0;
            return false;
        }
    }
}

void side_socket_move(struct side_socket *side, const struct protocol *protocol,
                      const struct interface *interface, endpoint game)
{
    if (side->udp.fd >= 0 && side->udp.config.relay == 0) {
        udp_follow(&side->udp, interface, group_beside(protocol, game));
    }
}

void side_socket_maintain(struct side_socket *side, uint64_t now_ns)
{
    struct note ignored; /* the game's own socket tells the user */
    if (side->udp.fd < 0 || side->udp.config.relay != 0) {
        relay_link_poll(&side->relay_link, now_ns, &ignored);
    } else {
        link_watch_poll(&side->link, &side->udp, side->remote_heard_ns, now_ns, &ignored);
    }
}

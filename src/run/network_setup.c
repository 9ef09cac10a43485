/* Chooses the family, the interface and the group or server. IPv4 is the default where there is
 * any. */
#include "run/network_setup.h"

#include "control/side_channel/codec.h"
#include "engine/relay_link.h"
#include "net/address.h"

#include <errno.h>
#include <string.h>

/* Fragments would test something else, and many switches and firewalls drop them. */
static bool choose_size(struct udp_config *udp, const struct options *options, struct error *error)
{
    uint32_t least = options->protocol->paddable_bytes + (udp->has_key ? SEAL_BYTES : 0);
    uint32_t mtu = udp->interface.mtu;
    uint32_t overhead = udp_overhead_bytes(udp);
    udp->padded_size = (uint16_t)options->size;
    if (options->size > 0 && options->size < least) {
        return FAIL(error, "--size %u is less than the %u bytes that these datagrams have anyway",
                    options->size, least);
    }
    if (options->size > 0 && mtu > 0 && options->size + overhead > mtu) {
        return FAIL(
            error,
            "--size %u and %u bytes of IP and UDP headers do not fit the MTU of %s, which is "
            "%u; give at most --size %u, or raise the MTU",
            options->size, overhead, udp->interface.name, mtu, mtu - overhead);
    }
    if (udp->relay != 0 && options->size > RELAY_PAYLOAD_MAX) {
        return FAIL(error, "--size is at most %d through a relay", RELAY_PAYLOAD_MAX);
    }
    return options->size <= PADDED_SIZE_MAX ||
           FAIL(error, "--size is at most %d, which fills a jumbo frame at an MTU of 9000",
                PADDED_SIZE_MAX);
}

static bool choose_group(struct udp_config *udp, const struct options *options, const char *name,
                         uint16_t port, struct error *error)
{
    ip_address group = options->group;
    if (!option_given(options, OPTION_GROUP)) {
        ip_address ipv4 = protocol_default_group(options->protocol);
        ip_address ipv6 = address_ipv6_group(ipv4, false);
        group = interface_needs_ipv6(name, ipv6) ? ipv6 : ipv4;
        udp->other_group = group == ipv4 ? ipv6 : ipv4;
    }
    udp->group = endpoint_of(group, port);
    return interface_choose(&udp->interface, name, group, error);
}

static bool has_only_ipv6(const char *name)
{
    return interface_needs_ipv6(name, address_ipv6_group(SIDE_IPV4_GROUP, false));
}

bool setup_lacks_ipv4(const struct options *options)
{
    return options->protocol->transport == TRANSPORT_STREAMS &&
           has_only_ipv6(options->text[OPTION_INTERFACE]);
}

static bool refuse_ipv6(const struct protocol *protocol, struct error *error)
{
    return FAIL(error,
                "%s needs IPv4, since its wire has four bytes for each player's address; "
                "cs244b, ratpack and vap1 take IPv6",
                protocol->name);
}

/* `group` stays zero until the server has started. */
static bool choose_to_host(struct udp_config *udp, const struct options *options, const char *name,
                           uint16_t port, struct error *error)
{
    bool has_streams = options->protocol->transport == TRANSPORT_STREAMS;
    bool is_ipv6 = has_only_ipv6(name);
    if (has_streams && is_ipv6 && name != NULL) {
        return refuse_ipv6(options->protocol, error);
    }
    ip_address toward = is_ipv6 && !has_streams ? address_ipv6_group(SIDE_IPV4_GROUP, false) : 0;
    if (!interface_choose(&udp->interface, name, toward, error)) {
        return false;
    }
    bool is_private = options->command == COMMAND_SWARM && options->port == 0;
    udp->local = endpoint_of(udp->may_roam ? 0 : udp->interface.address, is_private ? 0 : port);
    return true;
}

void setup_client(struct udp_config *udp, endpoint server, const struct interface *interface)
{
    address_keep(endpoint_address(server));
    udp->interface = *interface;
    udp->group = server;
    udp->local = endpoint_of(udp->may_roam ? 0 : interface->address, 0);
}

/* Without --interface, the routing table says which one leads to the server, if it knows. */
static bool choose_interface_to(struct interface *chosen, const char *name, ip_address server,
                                struct error *error)
{
    struct interface_list list;
    ip_address own = name == NULL ? address_facing(server, 0) : 0;
    interface_list_read(&list, server);
    for (size_t i = 0; i < list.count && own != 0 && !address_is_loopback(server); i++) {
        name = list.items[i].address == own ? list.items[i].name : name;
    }
    if (!interface_choose(chosen, name, server, error)) {
        return false;
    }
    uint8_t bytes[ADDRESS_BYTES];
    if (address_is_link_scoped(server) && address_to_bytes(server, bytes) == 0) {
        address_from_bytes(bytes, (uint32_t)chosen->index);
    }
    return true;
}

static bool choose_relay(struct udp_config *udp, const struct options *options, struct error *error)
{
    ip_address relay = endpoint_address(udp->group);
    bool is_bound = !udp->may_roam && !address_is_loopback(relay);
    udp->relay = udp->group;
    udp->interface.address = address_facing(relay, is_bound ? udp->interface.index : 0);
    if (udp->interface.address == 0) {
        return FAIL(error, "cannot reach the relay at %.80s: %s", options->server_host,
                    strerror(errno));
    }
    return relay_enquire(udp, options->protocol->name, options->nodes + 1, error);
}

static bool choose_server(struct udp_config *udp, const struct options *options, const char *name,
                          uint16_t port, struct error *error)
{
    ip_address address;
    struct interface interface;
    if (!address_resolve(options->server_host, &address, error)) {
        return false;
    }
    if (address_is_ipv6(address) && options->protocol->transport == TRANSPORT_STREAMS) {
        return refuse_ipv6(options->protocol, error);
    }
    if (!choose_interface_to(&interface, name, address, error)) {
        return false;
    }
    if (!udp->may_roam && interface.kind == INTERFACE_LOOPBACK && !address_is_loopback(address)) {
        return FAIL(
            error,
            "--server %.80s cannot be reached from loopback; name a network with --interface",
            options->server_host);
    }
    setup_client(udp, endpoint_of(address, port), &interface);
    return options->protocol->server != NULL || choose_relay(udp, options, error);
}

bool setup_network(struct udp_config *udp, const struct options *options, bool lan,
                   struct error *error)
{
    const struct protocol *protocol = options->protocol;
    const char *name = options->text[OPTION_INTERFACE];
    const char *key_path = options->text[OPTION_KEY_FILE];
    uint16_t port = (uint16_t)MAX(options->port, options->server_port);
    port = port != 0 ? port : protocol->default_port;
    *udp = (struct udp_config){.ttl = (uint8_t)options->ttl,
                               .dscp = (uint8_t)options->dscp,
                               .bundles = option_given(options, OPTION_BUNDLE),
                               .may_roam = lan && name == NULL,
                               .has_key = key_path != NULL};
    name = name != NULL || lan ? name : "lo";
    if (key_path != NULL && !seal_key_read(&udp->key, key_path, port, error)) {
        return false;
    }
    bool is_placed = option_given(options, OPTION_SERVER)
                         ? choose_server(udp, options, name, port, error)
                     : protocol->server != NULL ? choose_to_host(udp, options, name, port, error)
                                                : choose_group(udp, options, name, port, error);
    /* A NAT may forward another port to a relay, and the key is that of the game's own. */
    return is_placed && choose_size(udp, options, error) &&
           (key_path == NULL || udp->relay == 0 || endpoint_port(udp->group) == port ||
            seal_key_read(&udp->key, key_path, endpoint_port(udp->group), error));
}

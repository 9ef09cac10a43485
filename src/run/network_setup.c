/* Chooses the family, the interface and the group or server. IPv4 is the default where there is
 * any. */
#include "run/network_setup.h"

#include "base/text/note.h"
#include "control/side_channel/codec.h"
#include "engine/relay_link.h"
#include "net/address.h"
#include "run/server_choice.h"

#include <errno.h>
#include <string.h>

/* The largest --size that is known to fit, and what sets it. */
struct size_limit {
    uint32_t size;
    struct note reason;
};

static void limit_by_mtu(struct size_limit *limit, uint32_t mtu, uint32_t overhead,
                         const char *what, const char *name)
{
    if (mtu > 0 && saturating_sub(mtu, overhead) < limit->size) {
        limit->size = (uint32_t)saturating_sub(mtu, overhead);
        note_set(&limit->reason, "and %u bytes of headers do not fit the %s %s, which is %u",
                 overhead, what, name, mtu);
    }
}

/* Zero for a server that has not started. */
static uint32_t route_mtu(const struct udp_config *udp, ip_address to)
{
    bool is_routed = udp->relay != 0 && udp->may_roam;
    return to != 0 ? address_route_mtu(to, is_routed ? 0 : udp->interface.index) : 0;
}

/* Only the tightest limit is ever named, so that the size in a hint passes all the others. */
static struct size_limit find_size_limit(const struct udp_config *udp, ip_address to)
{
    struct size_limit limit = {udp->relay != 0 ? RELAY_PAYLOAD_MAX : PADDED_SIZE_MAX, {""}};
    note_set(&limit.reason,
             udp->relay != 0 ? "is more than a relay carries" : "is more than a jumbo frame holds");
    limit_by_mtu(&limit, udp->interface.mtu, udp_overhead_bytes(udp),
                 udp->interface.is_ipv6 ? "IPv6 MTU of" : "MTU of", udp->interface.name);
    char text[ADDRESS_TEXT_SIZE];
    uint32_t outward = (address_is_ipv6(to) ? UDP_IPV6_HEADERS_BYTES : UDP_HEADERS_BYTES) +
                       (udp->relay != 0 ? MEMBER_TRAILER_BYTES : 0);
    limit_by_mtu(&limit, route_mtu(udp, to), outward, "MTU of the route to",
                 address_text(to, text));
    return limit;
}

/* Fragments would test something else, and many switches and firewalls drop them. */
static bool choose_size(struct udp_config *udp, const struct options *options, struct error *error)
{
    ip_address to = endpoint_address(udp->relay != 0 ? udp->relay : udp->group);
    uint32_t mtu = udp->bundles ? route_mtu(udp, to) : 0;
    udp->interface.mtu = mtu > 0 ? MIN(mtu, udp->interface.mtu) : udp->interface.mtu;
    udp->padded_size = (uint16_t)options->size;
    if (options->size == 0) {
        return true;
    }
    uint32_t least = options->protocol->paddable_bytes + (udp->has_key ? SEAL_BYTES : 0);
    struct size_limit limit = find_size_limit(udp, to);
    if (limit.size < least) {
        return FAIL(error, "no --size fits: the datagrams' own size %.150s; leave --size out",
                    limit.reason.text);
    }
    if (options->size < least) {
        return FAIL(error, "--size %u is less than the %u bytes that these datagrams have anyway",
                    options->size, least);
    }
    return options->size <= limit.size || FAIL(error, "--size %u %.150s; give at most --size %u",
                                               options->size, limit.reason.text, limit.size);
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

bool setup_server_interface(struct interface *chosen, const struct options *options,
                            const char *name, struct error *error)
{
    bool has_streams = options->protocol->transport == TRANSPORT_STREAMS;
    bool is_ipv6 = has_only_ipv6(name);
    if (has_streams && is_ipv6 && name != NULL) {
        return refuse_ipv6(options->protocol, error);
    }
    ip_address toward = is_ipv6 && !has_streams ? address_ipv6_group(SIDE_IPV4_GROUP, false) : 0;
    return interface_choose(chosen, name, toward, error);
}

bool setup_must_wait(const struct options *options, struct error *why)
{
    const char *name = options->text[OPTION_INTERFACE];
    struct udp_config udp = {0};
    struct interface_list list;
    interface_list_read(&list, 0);
    if (list.failure != 0) {
        return false;
    }
    if (options->protocol->server != NULL) {
        return !setup_server_interface(&udp.interface, options, name, why);
    }
    if (!choose_group(&udp, options, name, 0, why)) {
        return true;
    }
    ip_address group = endpoint_address(udp.group);
    error_set(why, "no network is up to broadcast on");
    return name == NULL && udp.interface.kind == INTERFACE_LOOPBACK &&
           !address_is_multicast(group) && !interface_is_broadcast(&udp.interface, group);
}

/* `group` stays zero until the server has started. */
static bool choose_to_host(struct udp_config *udp, const struct options *options, const char *name,
                           uint16_t port, struct error *error)
{
    if (!setup_server_interface(&udp->interface, options, name, error)) {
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

/* Of a name's addresses, those that this game could use. If there are none, the first stays. */
static void keep_usable(struct address_list *offered, const struct protocol *protocol,
                        const struct interface *named)
{
    struct address_list usable = {0};
    for (size_t i = 0; i < offered->count; i++) {
        ip_address address = offered->items[i];
        if (!(address_is_ipv6(address) && protocol->transport == TRANSPORT_STREAMS) &&
            (named == NULL || named->kind != INTERFACE_LOOPBACK || address_is_loopback(address))) {
            usable.items[usable.count++] = address;
        }
    }
    *offered = usable.count > 0 ? usable : (struct address_list){1, {offered->items[0]}};
}

static bool choose_server(struct udp_config *udp, const struct options *options, const char *name,
                          uint16_t port, struct error *error)
{
    struct address_list offered;
    struct interface_list list;
    struct interface interface;
    if (!address_resolve(options->server_host, &offered, error)) {
        return false;
    }
    interface_list_read(&list, 0);
    const struct interface *named = name != NULL ? interface_find(&list, name) : NULL;
    keep_usable(&offered, options->protocol, named);
    ip_address address =
        server_choose(&offered, port, options->protocol, named != NULL ? named->index : 0);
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

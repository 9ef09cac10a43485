/* Looks up each name, and finds this host among them. */
#include "run/named_hosts.h"

#include "base/statistics/traffic_reading.h"
#include "base/text/text.h"
#include "net/address.h"
#include "net/name_lookup.h"
#include "options/options.h"

#include <stdlib.h>
#include <string.h>

static bool is_this_machine(ip_address address, const struct udp_config *udp)
{
    return address == udp->interface.address || address_is_loopback(address) ||
           (address_is_link_scoped(address)
                ? address_facing(address, udp->interface.index) == address
                : interface_any_has(address));
}

/* Of a name's addresses, the best is our own, and the next best is on the game's subnet. */
static int merit_of(ip_address address, const struct udp_config *udp)
{
    const struct interface *interface = &udp->interface;
    if (address == interface->address) {
        return 3;
    }
    bool is_near =
        address_is_ipv6(address)
            ? address_is_link_scoped(address) == address_is_link_scoped(interface->address)
            : ((address ^ interface->address) & interface->netmask) == 0;
    return is_near ? 2 : 1;
}

static bool resolve(const char *name, const struct udp_config *udp, ip_address *address,
                    struct error *error)
{
    int family = address_family(udp->interface.address);
    struct error cause;
    struct addrinfo *found = name_look_up(name, &cause);
    if (found == NULL) {
        return FAIL(error, "--hosts: cannot find '%.80s': %.200s; give its address", name,
                    cause.text);
    }
    int best = 0;
    for (const struct addrinfo *each = found; each != NULL; each = each->ai_next) {
        union socket_address socket_address = {0};
        memcpy(&socket_address, each->ai_addr, MIN(each->ai_addrlen, sizeof socket_address));
        if (each->ai_family == AF_INET6 && socket_address.ipv6.sin6_scope_id == 0) {
            socket_address.ipv6.sin6_scope_id = (uint32_t)udp->interface.index;
        }
        ip_address candidate = endpoint_address(endpoint_from_socket(&socket_address));
        if (address_is_loopback(candidate)) { /* as Debian has for a machine's own name */
            candidate = udp->interface.address;
        }
        if (address_family(candidate) == family && merit_of(candidate, udp) > best) {
            best = merit_of(candidate, udp);
            *address = candidate;
        }
    }
    freeaddrinfo(found);
    if (best == 0) {
        return FAIL(error, "--hosts: '%.80s' has no IPv%d address, and the game is on IPv%d", name,
                    family == AF_INET ? 4 : 6, family == AF_INET ? 4 : 6);
    }
    address_keep(*address);
    return (*address != 0 && !address_is_multicast(*address) &&
            !interface_is_broadcast(&udp->interface, *address)) ||
           FAIL(error, "--hosts: '%.80s' is not the address of one host", name);
}

static bool add_host(struct named_hosts *named, const char *name, const struct udp_config *udp,
                     struct error *error)
{
    ip_address address = 0;
    if (!resolve(name, udp, &address, error)) {
        return false;
    }
    bool is_own = is_this_machine(address, udp);
    for (uint32_t i = 0; i < named->count; i++) {
        if (named->addresses[i] == address || (is_own && named->addresses[i] == named->own)) {
            return FAIL(error, "--hosts: '%.64s' and '%.80s' are the same host; name each once",
                        named->hosts[i].name, name);
        }
    }
    if (!is_own && udp->interface.kind == INTERFACE_LOOPBACK) {
        return FAIL(
            error,
            "--hosts: '%.80s' cannot be reached from loopback; name a network with --interface",
            name);
    }
    named->own = is_own ? address : named->own;
    named->addresses[named->count] = named->hosts[named->count].address = address;
    text_copy(named->hosts[named->count++].name, HOST_LABEL_SIZE, name);
    return true;
}

bool named_hosts_resolve(struct named_hosts *named, const char *list, const struct udp_config *udp,
                         struct error *error)
{
    char *names = strdup(list);
    *named = (struct named_hosts){.hosts = calloc(HOSTS_MAX, sizeof *named->hosts),
                                  .addresses = calloc(HOSTS_MAX, sizeof *named->addresses)};
    bool is_valid = (names != NULL && named->hosts != NULL && named->addresses != NULL) ||
                    FAIL(error, "out of memory");
    char *rest = names;
    for (const char *name; is_valid && named->count < HOSTS_MAX &&
                           (name = strtok_r(rest, HOST_SEPARATORS, &rest)) != NULL;) {
        is_valid = add_host(named, name, udp, error);
    }
    free(names);
    char own[ADDRESS_TEXT_SIZE];
    return is_valid && (named->own != 0 || FAIL(error,
                                                "--hosts does not name this host, %s; give every "
                                                "host the same list, with itself in it",
                                                address_text(udp->interface.address, own)));
}

void named_hosts_release(struct named_hosts *named)
{
    free(named->hosts);
    free(named->addresses);
    *named = (struct named_hosts){0};
}

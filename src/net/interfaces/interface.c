/*
 * Lists and ranks the interfaces. What kind each interface is comes from ioctls: /sys may describe
 * another network namespace.
 */
#include "net/interfaces/interface.h"

#include "base/text/text.h"
#include "net/address.h"
#include "net/interfaces/kernel_setting.h"

#include <errno.h>
#include <fnmatch.h>
#include <ifaddrs.h>
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#define WIRELESS_NAME_IOCTL 0x8B01  /* SIOCGIWNAME; its header clashes with <net/if.h> */
#define SELF_ASSIGNED_PREFIX 0xa9fe /* 169.254 */
#define SOME_SITE_GROUP 0xefff0001  /* 239.255.0.1 */

static const char *const tunnel_names[] = {"tun*", "tap*",       "wg*",  "zt*",
                                           "ppp*", "tailscale*", "vpn*", NULL};
static const char *const container_names[] = {"docker*",  "br-*",     "virbr*",  "lx[cd]br*",
                                              "incusbr*", "cni*",     "podman*", "flannel*",
                                              "veth*",    "vboxnet*", "vmnet*",  NULL};
static const char *const tunnel_drivers[] = {"tun", "wireguard", "vxlan", NULL};
static const char *const virtual_drivers[] = {"dummy", "ifb", NULL};

static bool matches(const char *const *patterns, const char *text)
{
    for (; *patterns != NULL; patterns++) {
        if (fnmatch(*patterns, text, 0) == 0) {
            return true;
        }
    }
    return false;
}

static enum interface_kind classify(int probe, const char *name, unsigned flags)
{
    struct ethtool_drvinfo driver = {.cmd = ETHTOOL_GDRVINFO};
    struct ifreq request = {.ifr_data = (char *)&driver};
    snprintf(request.ifr_name, sizeof request.ifr_name, "%s", name);
    ioctl(probe, SIOCETHTOOL, &request); /* on failure the driver's name stays empty */

    if (flags & IFF_LOOPBACK) {
        return INTERFACE_LOOPBACK;
    }
    if ((flags & IFF_POINTOPOINT) || matches(tunnel_names, name) ||
        matches(tunnel_drivers, driver.driver)) {
        return INTERFACE_TUNNEL;
    }
    if (matches(container_names, name)) {
        return INTERFACE_CONTAINER;
    }
    if (strncmp(name, "wl", 2) == 0 || ioctl(probe, WIRELESS_NAME_IOCTL, &request) == 0) {
        return INTERFACE_WIRELESS;
    }
    return matches(virtual_drivers, driver.driver) ? INTERFACE_VIRTUAL : INTERFACE_WIRED;
}

static struct interface *find_listed(struct interface_list *list, const char *name)
{
    for (size_t i = 0; i < list->count; i++) {
        if (strcmp(list->items[i].name, name) == 0) {
            return &list->items[i];
        }
    }
    return NULL;
}

/* The kernel would also take "eth0:9" for eth0, whether or not an address has that label. */
struct interface *interface_find(struct interface_list *list, const char *name)
{
    struct interface *found = find_listed(list, name);
    char usual[IF_NAMESIZE];
    bool is_altname = found == NULL && strchr(name, ':') == NULL &&
                      if_indextoname(if_nametoindex(name), usual) != NULL;
    return is_altname ? find_listed(list, usual) : found;
}

static uint32_t address_in(const struct sockaddr *address)
{
    struct sockaddr_in copy;
    memcpy(&copy, address, sizeof copy);
    return ntohl(copy.sin_addr.s_addr);
}

/* A self-assigned address is listed first, though the kernel sends from a leased one beside it. */
static bool is_better_address(const struct interface *interface, ip_address address)
{
    return interface->address == 0 ||
           (interface->address >> 16 == SELF_ASSIGNED_PREFIX &&
            address == address_facing(SOME_SITE_GROUP, interface->index));
}

static void take_in(struct interface_list *list, const struct ifaddrs *entry, int probe)
{
    struct interface *interface = find_listed(list, entry->ifa_name);
    if (interface == NULL && list->count < INTERFACES_MAX) {
        interface = &list->items[list->count++];
        *interface = (struct interface){
            .index = (int)if_nametoindex(entry->ifa_name),
            .kind = classify(probe, entry->ifa_name, entry->ifa_flags),
            .up = entry->ifa_flags & IFF_UP,
            .has_carrier = entry->ifa_flags & IFF_RUNNING,
            .can_multicast = entry->ifa_flags & (IFF_MULTICAST | IFF_LOOPBACK),
        };
        text_copy(interface->name, sizeof interface->name, entry->ifa_name);
        struct ifreq request = {0};
        memcpy(request.ifr_name, interface->name, IF_NAMESIZE);
        interface->mtu = ioctl(probe, SIOCGIFMTU, &request) == 0 ? (uint32_t)request.ifr_mtu : 0;
    }
    if (interface != NULL && entry->ifa_addr != NULL && entry->ifa_addr->sa_family == AF_INET &&
        is_better_address(interface, address_in(entry->ifa_addr))) {
        interface->address = address_in(entry->ifa_addr);
        interface->netmask = address_in(entry->ifa_netmask);
    }
}

static void note_default_routes(struct interface_list *list)
{
    FILE *routes = fopen("/proc/thread-self/net/route", "re");
    if (routes == NULL) {
        return;
    }
    char line[256];
    while (fgets(line, sizeof line, routes) != NULL) {
        char *after_name = strstr(line, "\t00000000\t");
        if (after_name != NULL && after_name == strchr(line, '\t')) {
            *after_name = '\0';
            struct interface *interface = find_listed(list, line);
            if (interface != NULL) {
                interface->has_default_route = true;
            }
        }
    }
    fclose(routes);
}

/* Lower is better. The default route only breaks ties within a kind. */
static int rank(const struct interface *interface)
{
    return (interface_obstacle(interface, false) != NULL) * 100 + (int)interface->kind * 2 +
           !interface->has_default_route;
}

static int best_first(const void *left, const void *right)
{
    const struct interface *a = left;
    const struct interface *b = right;
    return rank(a) != rank(b) ? rank(a) - rank(b) : a->index - b->index;
}

/* An interface has several. One that is still being checked for duplicates cannot be used yet. */
static void take_ipv6_addresses(struct interface_list *list, ip_address to)
{
    ip_address loopback = 0;
    address_parse("::1", &loopback);
    ip_address group =
        address_is_multicast(to) ? to : address_ipv6_group(1, address_is_link_scoped(to));
    for (struct interface *each = list->items; each < list->items + list->count; each++) {
        bool is_loopback = each->kind == INTERFACE_LOOPBACK;
        each->address = each->up ? address_facing(is_loopback ? loopback : group, each->index) : 0;
        each->is_ipv6 = true;
        each->netmask = 0;
        long mtu = kernel_setting("ipv6/conf/%s/mtu", each->name);
        each->mtu = mtu > 0 ? (uint32_t)mtu : each->mtu;
        each->can_multicast = each->can_multicast && !is_loopback;
    }
}

void interface_list_read(struct interface_list *list, ip_address to)
{
    list->count = 0;
    struct ifaddrs *entries;
    list->failure = getifaddrs(&entries) != 0 ? errno : 0;
    if (list->failure != 0) {
        return;
    }
    int probe = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
    for (const struct ifaddrs *entry = entries; entry != NULL; entry = entry->ifa_next) {
        take_in(list, entry, probe);
    }
    close(probe);
    freeifaddrs(entries);
    if (address_is_ipv6(to)) {
        take_ipv6_addresses(list, to);
    }
    note_default_routes(list);
    qsort(list->items, list->count, sizeof list->items[0], best_first);
}

bool interface_list_is_read(const struct interface_list *list, struct error *error)
{
    return list->failure == 0 ||
           FAIL(
               error, "cannot list the network interfaces: %s%s", strerror(list->failure),
               list->failure == EAFNOSUPPORT
                   ? "; that needs AF_NETLINK, which a service's RestrictAddressFamilies must allow"
                   : "");
}

static bool holds(const struct ifaddrs *entry, ip_address address)
{
    int family = address_family(address);
    if (entry->ifa_addr == NULL || entry->ifa_addr->sa_family != family) {
        return false;
    }
    union socket_address own;
    memcpy(&own, entry->ifa_addr, family == AF_INET ? sizeof own.ipv4 : sizeof own.ipv6);
    return endpoint_address(endpoint_from_socket(&own)) == address;
}

bool interface_any_has(ip_address address)
{
    struct ifaddrs *entries;
    if (getifaddrs(&entries) != 0) {
        return false;
    }
    bool has = false;
    for (const struct ifaddrs *entry = entries; entry != NULL; entry = entry->ifa_next) {
        has = has || holds(entry, address);
    }
    freeifaddrs(entries);
    return has;
}

bool interface_loopback_is_up(struct error *error)
{
    struct interface_list list;
    interface_list_read(&list, 0);
    const struct interface *loopback = interface_find(&list, "lo");
    return loopback == NULL || loopback->up ||
           FAIL(error, "lo is down, so this machine cannot reach a server of its own; run `sudo ip "
                       "link set lo up`");
}

bool interface_still_works(const struct interface *interface)
{
    struct ifaddrs *entries;
    if (getifaddrs(&entries) != 0) {
        return true;
    }
    bool works = false;
    for (const struct ifaddrs *entry = entries; entry != NULL; entry = entry->ifa_next) {
        works = works ||
                ((entry->ifa_flags & IFF_RUNNING) &&
                 strcmp(entry->ifa_name, interface->name) == 0 && holds(entry, interface->address));
    }
    freeifaddrs(entries);
    return works && (int)if_nametoindex(interface->name) == interface->index;
}

const char *interface_obstacle(const struct interface *interface, bool needs_multicast)
{
    if (!interface->up) {
        return "is down";
    }
    if (!interface->has_carrier) {
        return "has no link";
    }
    if (interface->address == 0) {
        return interface->is_ipv6 ? "has no IPv6 address" : "has no IPv4 address";
    }
    return interface->can_multicast || !needs_multicast ? NULL
           : interface->is_ipv6                         ? "cannot multicast under IPv6"
                                                        : "cannot multicast";
}

const char *interface_kind_name(enum interface_kind kind)
{
    static const char *const names[] = {"wired",  "wireless", "virtual", "container bridge",
                                        "tunnel", "loopback"};
    return names[kind];
}

const struct interface *interface_best(const struct interface_list *list, bool needs_multicast)
{
    for (size_t i = 0; i < list->count; i++) {
        if (interface_obstacle(&list->items[i], needs_multicast) == NULL) {
            return &list->items[i];
        }
    }
    return NULL;
}

static bool has_network(const char *name, ip_address to)
{
    struct interface_list list;
    interface_list_read(&list, to);
    const struct interface *found =
        name != NULL ? interface_find(&list, name) : interface_best(&list, to != 0);
    return found != NULL && interface_obstacle(found, false) == NULL &&
           (name != NULL || found->kind <= INTERFACE_WIRELESS);
}

bool interface_needs_ipv6(const char *name, ip_address ipv6_group)
{
    return !has_network(name, 0) && has_network(name, ipv6_group);
}

bool interface_choose(struct interface *chosen, const char *name, ip_address to,
                      struct error *error)
{
    struct interface_list list;
    bool needs_multicast = address_is_multicast(to);
    interface_list_read(&list, to);
    if (!interface_list_is_read(&list, error)) {
        return false;
    }
    const struct interface *best = interface_best(&list, needs_multicast);
    if (best == NULL) {
        return address_is_ipv6(to)
                   ? FAIL(error, "no network interface can carry IPv6%s; see `mazewar doctor`",
                          needs_multicast ? " multicast, which loopback never does" : "")
                   : FAIL(error, "no network interface is usable, not even loopback; try `ip link "
                                 "set lo up`");
    }
    const struct interface *found = name != NULL ? interface_find(&list, name) : best;
    const char *obstacle =
        found != NULL ? interface_obstacle(found, needs_multicast) : "does not exist";
    if (obstacle != NULL) {
        bool could_broadcast = found != NULL && interface_obstacle(found, false) == NULL;
        return FAIL(error, "interface '%s' %s; try %s--interface %s, or see `mazewar doctor`", name,
                    obstacle, could_broadcast ? "--group 255.255.255.255 or " : "", best->name);
    }
    *chosen = *found;
    return true;
}

ip_address interface_broadcast(const struct interface *interface)
{
    return (uint32_t)interface->address | ~interface->netmask;
}

bool interface_is_broadcast(const struct interface *interface, ip_address address)
{
    return address == INADDR_BROADCAST || address == interface_broadcast(interface);
}

bool interface_is_on_link(const struct interface *interface, ip_address address)
{
    if (address_is_ipv6(address) != address_is_ipv6(interface->address)) {
        return false;
    }
    if (!address_is_ipv6(address)) {
        return ((address ^ interface->address) & interface->netmask) == 0;
    }
    uint8_t theirs[ADDRESS_BYTES];
    uint8_t ours[ADDRESS_BYTES];
    address_to_bytes(address, theirs);
    address_to_bytes(interface->address, ours);
    return address_is_link_scoped(address) || memcmp(theirs, ours, ADDRESS_BYTES / 2) == 0;
}

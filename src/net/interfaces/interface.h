/*
 * Choosing a network interface. The routing table is not asked to choose, because a VPN or a
 * container bridge often holds the route that it would give.
 */
#pragma once

#include "base/error.h"
#include "base/ip_address.h"

#include <net/if.h>
#include <stddef.h>
#include <stdint.h>

enum {
    INTERFACES_MAX = 256
};

/* From best to worst. */
enum interface_kind {
    INTERFACE_WIRED,
    INTERFACE_WIRELESS,
    INTERFACE_VIRTUAL,
    INTERFACE_CONTAINER,
    INTERFACE_TUNNEL,
    INTERFACE_LOOPBACK,
};

struct interface {
    char name[IF_NAMESIZE];
    int index;
    enum interface_kind kind;
    ip_address address; /* in the family that it was listed for; zero if it has none */
    bool is_ipv6;
    uint32_t netmask; /* under IPv4 */
    uint32_t mtu;     /* in that family; zero if it is not known */
    bool up;
    bool has_carrier;
    bool can_multicast;
    bool has_default_route;
};

struct interface_list {
    size_t count;
    int failure; /* the errno that kept it empty; or zero */
    struct interface items[INTERFACES_MAX];
};

/* Every interface, best first, with the address that it would send to `to` from. Zero is IPv4. */
void interface_list_read(struct interface_list *list, ip_address to);

/* NULL if there is none of that name or altname. */
struct interface *interface_find(struct interface_list *list, const char *name);

/* What keeps it from carrying a game, such as "is down"; NULL if nothing does. */
const char *interface_obstacle(const struct interface *interface, bool needs_multicast);

/* Whether it is one of this machine's addresses, first or not, on any interface. */
bool interface_any_has(ip_address address);

/* False, with advice, if it is down: a machine then cannot reach even its own addresses. */
bool interface_loopback_is_up(struct error *error);

/* Whether it still has its link and, perhaps among others, its address. */
bool interface_still_works(const struct interface *interface);

/* False, with the cause, if the kernel would not list them. */
bool interface_list_is_read(const struct interface_list *list, struct error *error);

/* The first that has no obstacle, or NULL. */
const struct interface *interface_best(const struct interface_list *list, bool needs_multicast);

const char *interface_kind_name(enum interface_kind kind);

/*
 * Whether a game that may use either family goes to `ipv6_group`. It does only if the interface
 * called `name` has no IPv4 or, if that is NULL, if no real LAN has IPv4 and one has IPv6.
 */
bool interface_needs_ipv6(const char *name, ip_address ipv6_group);

/* The interface called `name` or, if that is NULL, the best one. It must be able to reach `to`. */
bool interface_choose(struct interface *chosen, const char *name, ip_address to,
                      struct error *error);

/* Its IPv4 subnet's broadcast address. */
ip_address interface_broadcast(const struct interface *interface);
bool interface_is_broadcast(const struct interface *interface, ip_address address);

/* Whether the address is on its subnet, which under IPv6 is taken to be a /64 or the link itself.
 */
bool interface_is_on_link(const struct interface *interface, ip_address address);

/* Lists the usable interfaces of IPv4, and then those of IPv6. */
#include "discovery/finder_interfaces.h"

#include "control/side_channel/codec.h"
#include "net/address.h"

static size_t list_family(const char *name, bool skips_loopback, ip_address toward,
                          struct interface usable[FINDER_INTERFACES_MAX])
{
    struct interface_list list;
    interface_list_read(&list, toward);
    const struct interface *named = name != NULL ? interface_find(&list, name) : NULL;
    size_t count = 0;
    for (const struct interface *each = list.items;
         each < list.items + list.count && count < FINDER_INTERFACES_MAX; each++) {
        bool is_wanted =
            name != NULL ? each == named : each->kind != INTERFACE_LOOPBACK || !skips_loopback;
        if (is_wanted && interface_obstacle(each, each->is_ipv6) == NULL) {
            usable[count++] = *each;
        }
    }
    return count;
}

size_t finder_interfaces_list(const char *name, bool skips_loopback,
                              struct interface usable[2 * FINDER_INTERFACES_MAX])
{
    size_t count = list_family(name, skips_loopback, 0, usable);
    return count + list_family(name, skips_loopback, address_ipv6_group(SIDE_IPV4_GROUP, false),
                               usable + count);
}

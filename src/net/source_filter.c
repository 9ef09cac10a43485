/* Source-specific joins, and the kernel's limits on them. */
#include "net/source_filter.h"

#include "net/address.h"
#include "net/interfaces/kernel_setting.h"

#include <errno.h>
#include <string.h>

bool group_is_source_specific(ip_address group)
{
    if (!address_is_ipv6(group)) {
        return group >> 24 == 232;
    }
    uint8_t bytes[ADDRESS_BYTES];
    address_to_bytes(group, bytes);
    return bytes[0] == 0xff && bytes[1] >> 4 == 3 && bytes[2] == 0 && bytes[3] == 0;
}

static void store_address(struct sockaddr_storage *into, ip_address address)
{
    union socket_address converted;
    socklen_t length = endpoint_to_socket(endpoint_of(address, 0), &converted);
    memcpy(into, &converted, length);
}

bool group_explain_refusal(int cause, ip_address group, struct error *error)
{
    long most = kernel_setting("ipv4/igmp_max_memberships");
    if (cause != ENOBUFS && cause != ENOMEM) {
        return FAIL(error, "%s", strerror(cause));
    }
    /* Both limits are for one socket, and none of ours joins more than one group. */
    if (address_is_ipv6(group) || most > 0) {
        return FAIL(error, "%s; raise net.core.optmem_max, which limits a socket's memberships",
                    strerror(cause));
    }
    return FAIL(error, "%s; %s `sudo sysctl net.ipv4.igmp_max_memberships=20`", strerror(cause),
                most == 0 ? "the kernel allows a socket no group, so run"
                          : "raise net.core.optmem_max, or run");
}

/* The kernel gives one error for both of its limits, and hides mld_max_msf in a namespace. */
static bool explain(int cause, ip_address group, uint32_t joined, uint32_t wanted,
                    struct error *error)
{
    bool is_ipv6 = address_is_ipv6(group);
    if ((cause != ENOBUFS && cause != ENOMEM) ||
        (!is_ipv6 && kernel_setting("ipv4/igmp_max_memberships") == 0)) {
        return group_explain_refusal(cause, group, error);
    }
    const char *setting = is_ipv6 ? "net.ipv6.mld_max_msf" : "net.ipv4.igmp_max_msf";
    long most = kernel_setting("%s", is_ipv6 ? "ipv6/mld_max_msf" : "ipv4/igmp_max_msf");
    if (most >= 0 && joined < most) {
        return FAIL(error, "the kernel had room for %u of %u sources; raise net.core.optmem_max",
                    joined, wanted);
    }
    return FAIL(error, "the kernel took %u of %u sources; run `sudo sysctl %s=%u`%s", joined,
                wanted, setting, wanted, most < 0 ? ", or raise net.core.optmem_max" : "");
}

static bool is_among(ip_address address, const ip_address *list, uint32_t count)
{
    while (count > 0 && list[count - 1] != address) {
        count--;
    }
    return count > 0;
}

bool source_filter_join(int fd, ip_address group, const struct interface *interface,
                        const ip_address *sources, uint32_t count, struct error *error)
{
    int level = address_is_ipv6(group) ? IPPROTO_IPV6 : IPPROTO_IP;
    struct group_source_req request = {.gsr_interface = (uint32_t)interface->index};
    store_address(&request.gsr_group, group);
    uint32_t wanted = 0;
    uint32_t joined = 0;
    int cause = 0;
    for (uint32_t i = 0; i <= count; i++) {
        ip_address source = i < count ? sources[i] : interface->address;
        if (source == 0 || address_is_ipv6(source) != address_is_ipv6(group) ||
            is_among(source, sources, i)) {
            continue;
        }
        wanted++;
        store_address(&request.gsr_source, source);
        if (cause == 0 &&
            setsockopt(fd, level, MCAST_JOIN_SOURCE_GROUP, &request, sizeof request) != 0) {
            cause = errno;
        }
        joined += cause == 0;
    }
    if (cause != 0) {
        struct group_req leave = {request.gsr_interface, request.gsr_group};
        setsockopt(fd, level, MCAST_LEAVE_GROUP, &leave, sizeof leave);
    }
    return cause == 0 || explain(cause, group, joined, wanted, error);
}

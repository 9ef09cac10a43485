/* When to renew a group membership, and how many sockets on this machine hold it. */
#include "net/interfaces/igmp_membership.h"

#include "base/units.h"
#include "net/address.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SILENCE_NS (3 * NS_PER_S) /* well inside the 10 s after which peers time out */
#define LONELY_INTERVAL_NS (30 * NS_PER_S)
#define OUT_NS (1500 * NS_PER_MS) /* for the other nodes here to notice the same silence */

/* The file has a line for each interface, and under it an indented line for each group. */
static unsigned long count_ipv4_members(const struct udp_config *config)
{
    FILE *groups = fopen("/proc/thread-self/net/igmp", "re");
    unsigned long members = 0;
    long interface = 0;
    for (char line[128]; groups != NULL && fgets(line, sizeof line, groups) != NULL;) {
        char *rest;
        if (line[0] != '\t') {
            interface = strtol(line, NULL, 10);
        } else if (strtoul(line, &rest, 16) == htonl((uint32_t)endpoint_address(config->group)) &&
                   interface == config->interface.index) {
            members = strtoul(rest, NULL, 10);
        }
    }
    if (groups != NULL) {
        fclose(groups);
    }
    return members;
}

/* Each line has an interface's index and name, a group in hexadecimal, and its members. */
static unsigned long count_ipv6_members(const struct udp_config *config)
{
    uint8_t bytes[ADDRESS_BYTES];
    char group[2 * ADDRESS_BYTES + 1];
    address_to_bytes(endpoint_address(config->group), bytes);
    snprintf(group, sizeof group, "%016" PRIx64 "%016" PRIx64, load_u64(bytes),
             load_u64(bytes + 8));
    FILE *groups = fopen("/proc/thread-self/net/igmp6", "re");
    unsigned long members = 0;
    for (char line[128]; groups != NULL && fgets(line, sizeof line, groups) != NULL;) {
        const char *found = strstr(line, group);
        if (found != NULL && strtol(line, NULL, 10) == config->interface.index) {
            members = strtoul(found + strlen(group), NULL, 10);
        }
    }
    if (groups != NULL) {
        fclose(groups);
    }
    return members;
}

static unsigned long count_members(const struct udp_config *config)
{
    return config->interface.is_ipv6 ? count_ipv6_members(config) : count_ipv4_members(config);
}

/* A long silence goes by the machine's clock, so that its nodes act together. */
static bool is_due(const struct membership *membership, uint64_t heard_ns, uint64_t now_ns)
{
    return elapsed(MAX(heard_ns, membership->started_ns), now_ns) >= SILENCE_NS &&
           (membership->renewed_ns < heard_ns ||
            membership->renewed_ns / LONELY_INTERVAL_NS != now_ns / LONELY_INTERVAL_NS);
}

void membership_maintain(struct membership *membership, struct udp_socket *udp, uint64_t heard_ns,
                         uint64_t now_ns)
{
    if (membership->started_ns == 0) {
        membership->started_ns = membership->renewed_ns = now_ns;
    }
    if (address_is_multicast(endpoint_address(udp->config.group)) &&
        membership->out_until_ns == 0 && is_due(membership, heard_ns, now_ns)) {
        membership->renewed_ns = now_ns;
        membership->out_until_ns = now_ns;
        if (udp->is_bound && count_members(&udp->config) > 1) {
            membership->out_until_ns += OUT_NS;
            udp_leave_but_listen(udp);
        }
    }
    if (membership->out_until_ns != 0 &&
        (now_ns >= membership->out_until_ns || count_members(&udp->config) == 0)) {
        membership->out_until_ns = 0;
        udp_rejoin(udp);
    }
}

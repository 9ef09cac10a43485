/*
 * Follows an interface's state and address. Polling is enough: a link that has dropped can wait
 * half a second to be noticed.
 */
#include "net/interfaces/link_watch.h"

#include "base/text/note.h"
#include "base/units.h"
#include "net/address.h"

bool link_is_worth_moving_to(const struct interface *best, const struct interface *current,
                             bool current_works)
{
    if (best == NULL) {
        return false;
    }
    return best->kind <= INTERFACE_WIRELESS
               ? !current_works || current->kind > INTERFACE_WIRELESS
               : current->kind == INTERFACE_LOOPBACK && best->kind < current->kind;
}

static bool go_offline(struct link_watch *watch, const char *why, struct note *news)
{
    bool is_news = !watch->offline;
    watch->offline = true;
    note_set(news, "offline: %s; the game goes on, and rejoins when it can", why);
    return is_news;
}

/* A game that has met nobody goes to IPv4 when that comes, and to IPv6 when there is only that. */
static bool change_family(struct udp_socket *udp)
{
    const struct udp_config *config = &udp->config;
    bool is_ipv6 = address_is_ipv6(endpoint_address(config->group));
    struct interface better;
    struct error ignored;
    if (!config->may_roam) {
        return is_ipv6 && config->other_group != 0 &&
               interface_choose(&better, config->interface.name, config->other_group, &ignored) &&
               udp_move(udp, &better, &ignored);
    }
    return config->other_group != 0 &&
           is_ipv6 != interface_needs_ipv6(NULL, is_ipv6 ? endpoint_address(config->group)
                                                         : config->other_group) &&
           interface_choose(&better, NULL, config->other_group, &ignored) &&
           better.kind <= INTERFACE_WIRELESS && udp_move(udp, &better, &ignored);
}

static bool follow_interface(struct link_watch *watch, struct udp_socket *udp, bool has_moved,
                             struct note *news)
{
    const struct interface *current = &udp->config.interface;
    ip_address group = endpoint_address(udp->config.group);
    bool needs_multicast = address_is_multicast(group);
    struct interface_list list;
    interface_list_read(&list, group);
    const struct interface *best = interface_best(&list, needs_multicast);
    const struct interface *now = interface_find(&list, current->name);
    const char *obstacle = now != NULL ? interface_obstacle(now, needs_multicast) : "is gone";
    if (udp->config.may_roam && link_is_worth_moving_to(best, current, obstacle == NULL)) {
        now = best;
        obstacle = NULL;
    }
    struct error trouble;
    if (!interface_list_is_read(&list, &trouble)) {
        return go_offline(watch, trouble.text, news);
    }
    if (obstacle != NULL) {
        error_set(&trouble, "%s %s", current->name, obstacle);
        return go_offline(watch, trouble.text, news);
    }
    if (!has_moved && !watch->offline && now->index == current->index &&
        now->address == current->address) {
        return false;
    }
    if (!udp_move(udp, now, &trouble)) {
        return go_offline(watch, trouble.text, news);
    }
    char address[ENDPOINT_TEXT_SIZE];
    note_set(news, "online on %s as %s", now->name, address_text(now->address, address));
    watch->offline = false;
    watch->is_off_subnet = !needs_multicast && !interface_is_broadcast(now, group);
    if (watch->is_off_subnet) {
        note_append(news, ", but on another subnet, where nobody hears us; restart with --group %s",
                    address_text(interface_broadcast(now), address));
    }
    return true;
}

bool link_watch_poll(struct link_watch *watch, struct udp_socket *udp, uint64_t heard_ns,
                     uint64_t now_ns, struct note *news)
{
    bool on_loopback = udp->config.interface.kind == INTERFACE_LOOPBACK;
    if (!on_loopback && !watch->has_warned && udp_lacks_sources(&udp->config)) {
        char group[ADDRESS_TEXT_SIZE];
        watch->has_warned = true;
        note_set(news,
                 "%s is source-specific, and is joined for any source, so a router or snooping "
                 "switch may deliver nothing; a swarm names the sources with --hosts a,b,c",
                 address_text(endpoint_address(udp->config.group), group));
        return true;
    }
    if (!on_loopback && !watch->offline) {
        membership_maintain(&watch->membership, udp, heard_ns, now_ns);
    }
    if (now_ns < watch->next_look_ns || (on_loopback && !udp->config.may_roam)) {
        return false;
    }
    watch->next_look_ns = now_ns + LINK_LOOK_INTERVAL_NS;
    return follow_interface(watch, udp, watch->leads && heard_ns == 0 && change_family(udp), news);
}

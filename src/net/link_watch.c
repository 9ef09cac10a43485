/* Polling is enough: a link that has dropped can wait half a second to be noticed. */
#include "net/link_watch.h"

#include "base/units.h"
#include "net/address.h"

#define LOOK_INTERVAL_NS (500 * NS_PER_MS)
#define SILENCE_NS (3 * NS_PER_S) /* well inside the 10 s after which peers time out */
#define LONELY_NS (8 * NS_PER_S)
#define LONELY_REJOIN_NS (30 * NS_PER_S)

void firewall_advice(uint16_t port, struct error *advice)
{
    error_set(advice, "`sudo ufw allow %u/udp` or `sudo firewall-cmd --add-port=%u/udp`", port,
              port);
}

/* We leave a working LAN for nothing, and a broken one only for another real LAN. */
static bool is_worth_moving_to(const struct interface *best, const struct interface *current,
                               bool current_works)
{
    if (interface_obstacle(best) != NULL) {
        return false;
    }
    return best->kind <= INTERFACE_WIRELESS
               ? !current_works || current->kind > INTERFACE_WIRELESS
               : current->kind == INTERFACE_LOOPBACK && best->kind < current->kind;
}

static bool follow_interface(struct link_watch *watch, struct udp_socket *udp, struct error *news)
{
    const struct interface *current = &udp->config.interface;
    struct interface_list list;
    interface_list_read(&list);
    const struct interface *now = interface_find(&list, current->name);
    const char *obstacle = now != NULL ? interface_obstacle(now) : "is gone";
    if (udp->config.may_roam && list.count > 0 &&
        is_worth_moving_to(&list.items[0], current, obstacle == NULL)) {
        now = &list.items[0];
        obstacle = NULL;
    }
    if (obstacle != NULL) {
        bool is_news = !watch->offline;
        watch->offline = true;
        error_set(news, "offline: %s %s; the game goes on, and rejoins when it returns",
                  current->name, obstacle);
        return is_news;
    }
    if (!watch->offline && now->index == current->index && now->address == current->address) {
        return false;
    }
    watch->offline = !udp_rejoin(udp, now);
    char address[ENDPOINT_TEXT_SIZE];
    error_set(news, "online on %s as %s", now->name, address_text(now->address, address));
    uint32_t group = endpoint_address(udp->config.group);
    if (!address_is_multicast(group) && !interface_is_broadcast(now, group)) {
        error_append(news,
                     ", but on another subnet, where nobody hears us; restart with --group %s",
                     address_text(now->address | ~now->netmask, address));
        watch->gave_firewall_advice = true;
    }
    return !watch->offline;
}

bool link_watch_poll(struct link_watch *watch, struct udp_socket *udp, uint64_t remote_heard_ns,
                     uint64_t now_ns, struct error *news)
{
    bool on_loopback = udp->config.interface.kind == INTERFACE_LOOPBACK;
    if (now_ns < watch->next_look_ns || (on_loopback && !udp->config.may_roam)) {
        return false;
    }
    watch->next_look_ns = now_ns + LOOK_INTERVAL_NS;
    if (watch->started_ns == 0) {
        watch->started_ns = watch->rejoined_ns = now_ns;
    }
    if (follow_interface(watch, udp, news)) {
        return true;
    }
    if (watch->offline || on_loopback) {
        return false;
    }
    /* A snooping switch drops a port that has not reported for a while. Joining again reports. */
    uint64_t silence_ns = elapsed(MAX(remote_heard_ns, watch->started_ns), now_ns);
    bool just_fell_silent = silence_ns >= SILENCE_NS && watch->rejoined_ns < remote_heard_ns;
    if (just_fell_silent || MIN(silence_ns, now_ns - watch->rejoined_ns) >= LONELY_REJOIN_NS) {
        struct interface same = udp->config.interface;
        udp_rejoin(udp, &same);
        watch->rejoined_ns = now_ns;
    }
    if (remote_heard_ns == 0 && silence_ns >= LONELY_NS && !watch->gave_firewall_advice &&
        !watch->hears_strangers) {
        struct error rule;
        firewall_advice(endpoint_port(udp->config.group), &rule);
        error_set(
            news,
            "nobody else is heard on %s. If others are playing, try %s, then `mazewar doctor`",
            udp->config.interface.name, rule.text);
        watch->gave_firewall_advice = true;
        return true;
    }
    return false;
}

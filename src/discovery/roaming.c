/* What a node does while it hears nobody. */
#include "discovery/roaming.h"

#include "base/text/note.h"
#include "net/clock.h"
#include "net/entropy.h"

#define LONELY_NS (8 * NS_PER_S)
#define SEARCH_MIN_NS (1200 * NS_PER_MS)

/* Searches last a random time, or two nodes that each hear the other's network would swap. */
static bool move_to_game(struct roaming *roaming, struct udp_socket *udp,
                         const struct protocol *protocol, uint64_t now_ns, struct note *news)
{
    if (now_ns < roaming->search_due_ns) {
        return false;
    }
    roaming->search_due_ns = now_ns + SEARCH_MIN_NS + entropy_next() % SEARCH_MIN_NS;
    const struct interface *found = interface_search_poll(&roaming->search);
    bool has_moved = found != NULL && udp_move(udp, found, &(struct error){0});
    interface_search_close(&roaming->search);
    if (has_moved) {
        udp->config.may_roam = false;
        note_set(news, "the game is on %s, so we have moved there", udp->config.interface.name);
    } else {
        interface_search_open(&roaming->search, protocol, &udp->config,
                              udp->config.interface.index);
    }
    return has_moved;
}

static bool follow(struct roaming *roaming, struct udp_socket *udp, const struct protocol *protocol,
                   struct node_hearing hearing, struct note *news)
{
    uint64_t now_ns = clock_now_ns();
    roaming->started_ns = roaming->started_ns != 0 ? roaming->started_ns : now_ns;
    roaming->watch.leads = true;
    if (link_watch_poll(&roaming->watch, udp, hearing.machine_ns, now_ns, news)) {
        interface_search_close(&roaming->search);
        return true;
    }
    if (hearing.player_ns != 0 || hearing.hears_strangers || roaming->watch.offline ||
        udp->config.interface.kind == INTERFACE_LOOPBACK) {
        interface_search_close(&roaming->search);
        return false;
    }
    if (udp->config.may_roam && move_to_game(roaming, udp, protocol, now_ns, news)) {
        roaming->started_ns = now_ns;
        return true;
    }
    if (now_ns - roaming->started_ns < LONELY_NS || roaming->has_advised ||
        roaming->watch.is_off_subnet) {
        return false;
    }
    struct note rule;
    firewall_advice(endpoint_port(udp->config.group), &rule);
    note_set(news,
             "nobody else is heard on %s. If others are playing and you have a firewall, try %s; "
             "`mazewar doctor` tests it",
             udp->config.interface.name, rule.text);
    roaming->has_advised = true;
    return true;
}

bool roaming_poll(struct roaming *roaming, struct node *node, const struct protocol *protocol,
                  struct note *news)
{
    struct udp_socket *udp = node_socket(node);
    bool has_news = protocol->transport == TRANSPORT_GROUP && udp->config.relay == 0 &&
                    follow(roaming, udp, protocol, node_hearing(node), news);
    if (has_news) {
        node_socket_has_moved(node);
    }
    return has_news;
}

void roaming_close(struct roaming *roaming)
{
    interface_search_close(&roaming->search);
}

/* What a node does while it hears nobody. */
#include "engine/node_link.h"

#include "base/text/note.h"
#include "net/clock.h"
#include "net/entropy.h"

#define LONELY_NS (8 * NS_PER_S)
#define SEARCH_MIN_NS (1200 * NS_PER_MS)

/* Searches last a random time, or two nodes that each hear the other's network would swap. */
static bool move_to_game(struct node_link *link, struct udp_socket *udp,
                         const struct protocol *protocol, uint64_t now_ns, struct note *news)
{
    if (now_ns < link->search_due_ns) {
        return false;
    }
    link->search_due_ns = now_ns + SEARCH_MIN_NS + entropy_next() % SEARCH_MIN_NS;
    const struct interface *found = interface_search_poll(&link->search);
    bool has_moved = found != NULL && udp_move(udp, found, &(struct error){0});
    interface_search_close(&link->search);
    if (has_moved) {
        udp->config.may_roam = false;
        note_set(news, "the game is on %s, so we have moved there", udp->config.interface.name);
    } else {
        interface_search_open(&link->search, protocol, &udp->config, udp->config.interface.index);
    }
    return has_moved;
}

bool node_link_poll(struct node_link *link, struct udp_socket *udp, const struct protocol *protocol,
                    struct link_hearing hearing, struct note *news)
{
    uint64_t now_ns = clock_now_ns();
    link->started_ns = link->started_ns != 0 ? link->started_ns : now_ns;
    if (link_watch_poll(&link->watch, udp, hearing.machine_ns, now_ns, news)) {
        interface_search_close(&link->search);
        return true;
    }
    if (hearing.player_ns != 0 || hearing.hears_strangers || link->watch.offline ||
        udp->config.interface.kind == INTERFACE_LOOPBACK) {
        interface_search_close(&link->search);
        return false;
    }
    if (udp->config.may_roam && move_to_game(link, udp, protocol, now_ns, news)) {
        link->started_ns = now_ns;
        return true;
    }
    if (now_ns - link->started_ns < LONELY_NS || link->has_advised || link->watch.is_off_subnet) {
        return false;
    }
    struct note rule;
    firewall_advice(endpoint_port(udp->config.group), &rule);
    note_set(news,
             "nobody else is heard on %s. If others are playing and you have a firewall, try %s; "
             "`mazewar doctor` tests it",
             udp->config.interface.name, rule.text);
    link->has_advised = true;
    return true;
}

void node_link_close(struct node_link *link)
{
    interface_search_close(&link->search);
}

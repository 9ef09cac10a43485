/* What a node does while it hears nobody. */
#include "discovery/roaming.h"

#include "base/text/note.h"
#include "net/clock.h"
#include "net/entropy.h"

#define LONELY_NS (6 * NS_PER_S)
#define FIREWALL_CHECK_NS (2500 * NS_PER_MS) /* two heartbeats of the slowest protocol */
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

/* A person with robots has what they came for. */
static bool is_solo_fight(struct node *node)
{
    const struct snapshot *view = node_view(node);
    bool is_so = snapshot_person(view) != NULL && view->player_count > 1;
    node_release_view(node);
    return is_so;
}

/* A node that sends settles the matter in one check. A watcher keeps waiting for a player. */
static bool find_firewall(struct roaming *roaming, struct node *node,
                          const struct protocol *protocol, uint64_t now_ns, struct note *news)
{
    struct firewall_check *check = &roaming->firewall;
    const struct udp_config *udp = &node_socket(node)->config;
    struct counts counts = {0};
    if (check->is_open) {
        firewall_check_listen(check);
    }
    if (now_ns < roaming->firewall_due_ns) {
        return false;
    }
    node_add_counts(node, &counts);
    if (!check->is_open) {
        roaming->sent_before = counts.of[COUNT_SENT];
        roaming->firewall_due_ns = now_ns + FIREWALL_CHECK_NS;
        firewall_check_open(check, udp, protocol->name);
        return false;
    }
    bool has_sent =
        counts.of[COUNT_SENT] - roaming->sent_before > 1; /* the last may be on its way */
    uint16_t port = firewall_check_blocked_port(check, has_sent);
    firewall_check_close(check);
    roaming->firewall_due_ns = has_sent ? NEVER : now_ns + LONELY_NS;
    if (port == 0 || is_solo_fight(node)) {
        return false;
    }
    struct note rule;
    firewall_advice(endpoint_port(udp->group), false, &rule);
    note_set(news, "a firewall %s UDP port %u on %s. Try %s%s",
             has_sent ? "on this machine blocks" : "seems to block", port, udp->interface.name,
             rule.text, has_sent ? "" : "; `mazewar doctor` tests it");
    roaming->has_advised = true;
    return true;
}

/* What was heard on one link says nothing of the next. */
static void start_over(struct roaming *roaming, uint64_t now_ns)
{
    firewall_check_close(&roaming->firewall);
    roaming->firewall_due_ns = now_ns + LONELY_NS;
}

static bool follow(struct roaming *roaming, struct node *node, const struct protocol *protocol,
                   struct note *news)
{
    struct udp_socket *udp = node_socket(node);
    struct node_hearing hearing = node_hearing(node);
    uint64_t now_ns = clock_now_ns();
    if (roaming->firewall_due_ns == 0) {
        start_over(roaming, now_ns);
    }
    roaming->watch.leads = true;
    if (link_watch_poll(&roaming->watch, udp, hearing.machine_ns, now_ns, news)) {
        interface_search_close(&roaming->search);
        start_over(roaming, now_ns);
        return true;
    }
    if (hearing.player_ns != 0 || hearing.hears_strangers || roaming->watch.offline ||
        udp->config.interface.kind == INTERFACE_LOOPBACK) {
        roaming_close(roaming);
        return false;
    }
    if (udp->config.may_roam && move_to_game(roaming, udp, protocol, now_ns, news)) {
        start_over(roaming, now_ns);
        return true;
    }
    return !roaming->has_advised && !roaming->watch.is_off_subnet &&
           find_firewall(roaming, node, protocol, now_ns, news);
}

bool roaming_poll(struct roaming *roaming, struct node *node, const struct protocol *protocol,
                  struct note *news)
{
    struct udp_socket *udp = node_socket(node);
    bool has_news = protocol->transport == TRANSPORT_GROUP && udp->config.relay == 0 &&
                    follow(roaming, node, protocol, news);
    if (has_news) {
        node_socket_has_moved(node);
    }
    return has_news;
}

void roaming_close(struct roaming *roaming)
{
    interface_search_close(&roaming->search);
    firewall_check_close(&roaming->firewall);
}

/* Decides when a server moves: to where it would start now, if that is better than where it is. */
#include "run/server_watch.h"

#include "net/interfaces/link_watch.h"
#include "run/network_setup.h"

#define IDLE_NS (5 * NS_PER_S)

/* One that listens at a single address would cut its players off by leaving it. */
static bool should_move(const struct udp_config *udp, const struct interface *best, bool is_idle)
{
    const struct interface *current = &udp->interface;
    if (best->index == current->index && best->address == current->address) {
        return false;
    }
    if (best->index == current->index || !udp->may_roam) {
        bool is_better_family = current->is_ipv6 && !best->is_ipv6;
        return !interface_still_works(current) || (is_better_family && (udp->may_roam || is_idle));
    }
    bool would_stay = interface_still_works(current) && current->is_ipv6 <= best->is_ipv6;
    return link_is_worth_moving_to(best, current, would_stay);
}

bool server_watch_poll(struct server_watch *watch, struct node *server,
                       const struct options *options, uint64_t now_ns, struct note *news)
{
    if (now_ns < watch->next_look_ns) {
        return false;
    }
    watch->next_look_ns = now_ns + LINK_LOOK_INTERVAL_NS;
    struct counts counts = {0};
    node_add_counts(server, &counts);
    watch->heard_ns = counts.of[COUNT_RECEIVED] != watch->received ? now_ns : watch->heard_ns;
    watch->received = counts.of[COUNT_RECEIVED];

    struct interface best;
    struct error error;
    bool is_idle = watch->heard_ns == 0 || now_ns - watch->heard_ns >= IDLE_NS;
    if (!setup_server_interface(&best, options, options->text[OPTION_INTERFACE], &error) ||
        !should_move(&node_socket(server)->config, &best, is_idle)) {
        return false;
    }
    bool had_complained = watch->has_complained;
    watch->has_complained = !node_move_server(server, &best, &error);
    note_set(news, "cannot move to %s: %.200s", best.name, watch->has_complained ? error.text : "");
    return watch->has_complained && !had_complained;
}

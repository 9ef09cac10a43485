/* Loops over a process's nodes. */
#include "engine/node_group.h"

#include "base/ports.h"
#include "net/clock.h"

/* Protocols bound their own goodbyes; this only guards against a bug in one. */
#define LEAVE_LIMIT_NS (10 * NS_PER_S)
#define JOIN_LIMIT_NS (60 * NS_PER_S)
#define QUIET_NS (1200 * NS_PER_MS) /* two heartbeats and more */
#define SETTLE_LIMIT_NS (12 * NS_PER_S)

/* To try a port is the only test of it that another process cannot overtake. */
static struct node *start_node(struct node_group *node_group, const struct node_config *config,
                               struct error *error)
{
    if (!node_group->uses_spare_ports || config->protocol->transport != TRANSPORT_STREAMS ||
        endpoint_port(config->udp.local) != 0) {
        return node_start(config, error);
    }
    struct node_config placed = *config;
    for (unsigned port = SPARE_PORT_FIRST; port <= FIREWALL_PORT_LAST; port++) {
        placed.udp.local = endpoint_of(endpoint_address(config->udp.local), (uint16_t)port);
        struct node *node = node_start(&placed, error);
        if (node != NULL) {
            return node;
        }
    }
    struct node *node = node_start(config, error);
    node_group->lacked_spare_port |= node != NULL;
    return node;
}

bool node_group_add(struct node_group *node_group, const struct node_config *config,
                    struct error *error)
{
    if (node_group->count == NODE_GROUP_MAX) {
        return FAIL(error, "one process runs at most %d nodes; use more --nodes", NODE_GROUP_MAX);
    }
    struct node *node = start_node(node_group, config, error);
    if (node != NULL) {
        node_group->nodes[node_group->count++] = node;
    }
    return node != NULL;
}

bool node_group_add_players(struct node_group *node_group, const struct node_config *config,
                            struct error *error)
{
    if (config->protocol->server == NULL) {
        return node_group_add(node_group, config, error);
    }
    struct node_config single = *config;
    single.udp.local = endpoint_of(endpoint_address(config->udp.local), 0);
    for (uint32_t player = 0; player < config_local_players(&config->session); player++) {
        single.session = config_single(&config->session, player);
        single.first_cpu++;
        single.session.server = config->udp.group;
        if (!node_group_add(node_group, &single, error)) {
            return false;
        }
        single.tap = (struct tap){0};
    }
    return true;
}

bool node_group_serve(struct node_group *node_group, struct node_config *config,
                      struct error *error)
{
    struct node_config server = *config;
    server.protocol = config->protocol->server;
    server.session = config_for_server(&config->session);
    server.events_wanted = 0;
    node_group->server = start_node(node_group, &server, error);
    if (node_group->server != NULL) {
        config->udp.group =
            endpoint_of(config->udp.interface.address,
                        endpoint_port(node_socket(node_group->server)->config.local));
    }
    return node_group->server != NULL;
}

bool node_group_serve_anywhere(struct node_group *node_group, struct node_config *config,
                               struct error *error)
{
    if (node_group_serve(node_group, config, error)) {
        return true;
    }
    config->udp.local = endpoint_of(endpoint_address(config->udp.local), 0);
    return node_group_serve(node_group, config, error);
}

bool node_group_start(struct node_group *node_group, const struct node_config *config,
                      bool any_port_will_do, struct error *error)
{
    struct node_config players = *config;
    if (config->protocol->server != NULL && config->udp.group == 0) {
        if (!(any_port_will_do ? node_group_serve_anywhere(node_group, &players, error)
                               : node_group_serve(node_group, &players, error))) {
            return false;
        }
        players.tap = (struct tap){0};
    }
    return node_group_add_players(node_group, &players, error);
}

void node_group_maintain(struct node_group *node_group)
{
    if (node_group->server != NULL) {
        node_maintain(node_group->server);
    }
    for (size_t i = 0; i < node_group->count; i++) {
        node_maintain(node_group->nodes[i]);
    }
}

bool node_group_has_waited_in_vain(struct node_group *node_group, uint64_t now_ns,
                                   struct error *error)
{
    bool in_vain = false;
    for (size_t i = 0; i < node_group->count && !in_vain; i++) {
        const struct snapshot *view = node_view(node_group->nodes[i]);
        if (view->player_count > node_group->most_players || node_group->grew_ns == 0) {
            node_group->most_players = view->player_count;
            node_group->grew_ns = now_ns;
        }
        in_vain = view->phase == PHASE_JOINING && now_ns - node_group->grew_ns > JOIN_LIMIT_NS;
        if (in_vain && view->in_lobby) {
            error_set(
                error,
                "the game did not start within a minute (%.160s); add robots, or lower --players",
                view->status);
        } else if (in_vain) {
            error_set(error, "robots never got in, and nobody has for a minute (%.160s)",
                      view->status);
        }
        node_release_view(node_group->nodes[i]);
    }
    return in_vain;
}

enum phase node_group_phase(struct node_group *node_group, struct error *error)
{
    enum phase earliest = PHASE_LEFT;
    if (node_group->server != NULL && node_has_run_short(node_group->server, error)) {
        return PHASE_FAILED;
    }
    for (size_t i = 0; i < node_group->count - node_group->added; i++) {
        if (node_has_run_short(node_group->nodes[i], error)) {
            return PHASE_FAILED;
        }
        enum phase phase = node_phase(node_group->nodes[i]);
        if (phase == PHASE_FAILED) {
            const struct snapshot *view = node_view(node_group->nodes[i]);
            error_set(error, "%s", view->status);
            node_group->server_is_gone = view->server_is_gone;
            node_release_view(node_group->nodes[i]);
            return phase;
        }
        earliest = MIN(earliest, phase);
    }
    return earliest;
}

struct counts node_group_counts(const struct node_group *node_group)
{
    struct counts counts = {0};
    for (size_t i = 0; i < node_group->count; i++) {
        node_add_counts(node_group->nodes[i], &counts);
    }
    return counts;
}

static void tell_all(struct node_group *node_group, enum action action)
{
    for (size_t i = 0; i < node_group->count; i++) {
        node_input(node_group->nodes[i], (struct input){.action = action});
    }
}

void node_group_settle(struct node_group *node_group, uint64_t now_ns)
{
    if (node_group->server != NULL) {
        node_input(node_group->server, (struct input){.action = ACTION_SETTLE});
    }
    tell_all(node_group, ACTION_SETTLE);
    node_group->changed_ns = now_ns;
    node_group->settling_since_ns = now_ns;
}

bool node_group_has_settled(struct node_group *node_group, uint64_t now_ns)
{
    uint64_t digest = 0;
    uint64_t seen_until_ns = now_ns;
    bool waiting = false;
    for (size_t i = 0; i < node_group->count; i++) {
        const struct snapshot *view = node_view(node_group->nodes[i]);
        digest = hash_fold(digest, snapshot_digest(view));
        /* A stalled node is not a quiet one. */
        seen_until_ns = MIN(seen_until_ns, view->taken_ns - view->others_age_ns);
        waiting = waiting || view->unconfirmed > 0;
        node_release_view(node_group->nodes[i]);
    }
    if (node_group->server != NULL) {
        waiting |= node_view(node_group->server)->unconfirmed > 0;
        node_release_view(node_group->server);
    }
    if (waiting || digest != node_group->digest) {
        node_group->digest = digest;
        node_group->changed_ns = now_ns;
    }
    return elapsed(node_group->changed_ns, seen_until_ns) >= QUIET_NS ||
           now_ns - node_group->settling_since_ns >= SETTLE_LIMIT_NS;
}

static void await_leaving(const struct node *node, uint64_t deadline_ns)
{
    while (node_phase(node) < PHASE_LEFT && clock_now_ns() < deadline_ns) {
        clock_sleep(2 * NS_PER_MS);
    }
}

void node_group_leave(struct node_group *node_group)
{
    node_group_maintain(node_group); /* frees a buffer for the last snapshot */
    tell_all(node_group, ACTION_LEAVE);
    uint64_t deadline_ns = clock_now_ns() + LEAVE_LIMIT_NS;
    for (size_t i = 0; i < node_group->count; i++) {
        await_leaving(node_group->nodes[i], deadline_ns);
    }
    if (node_group->server != NULL) {
        node_input(node_group->server, (struct input){.action = ACTION_LEAVE});
        await_leaving(node_group->server, deadline_ns);
    }
}

void node_group_remove_added(struct node_group *node_group, struct measures *into)
{
    size_t kept = node_group->count - node_group->added;
    uint64_t deadline_ns = clock_now_ns() + LEAVE_LIMIT_NS;
    node_group_maintain(node_group);
    for (size_t i = kept; i < node_group->count; i++) {
        node_input(node_group->nodes[i], (struct input){.action = ACTION_LEAVE});
    }
    for (size_t i = kept; i < node_group->count; i++) {
        await_leaving(node_group->nodes[i], deadline_ns);
        node_stop(node_group->nodes[i], into);
    }
    node_group->count = kept;
    node_group->added = 0;
}

bool node_group_is_finished(struct node_group *node_group)
{
    bool finished = node_group->count > 0;
    for (size_t i = 0; i < node_group->count && finished; i++) {
        finished = node_view(node_group->nodes[i])->finished;
        node_release_view(node_group->nodes[i]);
    }
    return finished;
}

void node_group_stop(struct node_group *node_group, struct measures *into)
{
    for (size_t i = 0; i < node_group->count; i++) {
        node_stop(node_group->nodes[i], into);
    }
    if (node_group->server != NULL) {
        if (into != NULL) {
            node_halt(node_group->server, &into->rejections);
        }
        node_stop(node_group->server, NULL);
    }
    node_group->count = node_group->added = 0;
    node_group->server = NULL;
}

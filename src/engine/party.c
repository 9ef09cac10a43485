/* Loops over a process's nodes. */
#include "engine/party.h"

#include "net/clock.h"

/* Protocols bound their own goodbyes; this only guards against a bug in one. */
#define LEAVE_LIMIT_NS (10 * NS_PER_S)
#define JOIN_LIMIT_NS (60 * NS_PER_S)
#define QUIET_NS (1200 * NS_PER_MS) /* two heartbeats and more */
#define SETTLE_LIMIT_NS (12 * NS_PER_S)
#define FRESH_NS (100 * NS_PER_MS)

bool party_add(struct party *party, const struct node_config *config, struct error *error)
{
    if (party->count == PARTY_MAX) {
        return FAIL(error, "one process runs at most %d nodes; use more --nodes", PARTY_MAX);
    }
    struct node *node = node_start(config, error);
    if (node != NULL) {
        party->nodes[party->count++] = node;
    }
    return node != NULL;
}

bool party_add_players(struct party *party, const struct node_config *config, struct error *error)
{
    if (config->protocol->server == NULL) {
        return party_add(party, config, error);
    }
    struct node_config single = *config;
    single.udp.local = endpoint_of(endpoint_address(config->udp.local), 0);
    for (uint32_t player = 0; player < config_local_players(&config->session); player++) {
        single.session = config_single(&config->session, player);
        single.first_cpu++;
        single.session.server = config->udp.group;
        if (!party_add(party, &single, error)) {
            return false;
        }
        single.tap = (struct tap){0};
    }
    return true;
}

bool party_serve(struct party *party, struct node_config *config, struct error *error)
{
    struct node_config server = *config;
    server.protocol = config->protocol->server;
    server.session = config_for_server(&config->session);
    server.events_wanted = 0;
    party->server = node_start(&server, error);
    if (party->server != NULL) {
        config->udp.group = endpoint_of(config->udp.interface.address,
                                        endpoint_port(node_socket(party->server)->config.local));
    }
    return party->server != NULL;
}

bool party_start(struct party *party, const struct node_config *config, bool any_port_will_do,
                 struct error *error)
{
    struct node_config players = *config;
    if (config->protocol->server != NULL && config->udp.group == 0) {
        if (!party_serve(party, &players, error)) {
            players.udp.local = endpoint_of(endpoint_address(players.udp.local), 0);
            if (!any_port_will_do || !party_serve(party, &players, error)) {
                return false;
            }
        }
        players.tap = (struct tap){0};
    }
    return party_add_players(party, &players, error);
}

void party_maintain(struct party *party)
{
    if (party->server != NULL) {
        node_maintain(party->server);
    }
    for (size_t i = 0; i < party->count; i++) {
        node_maintain(party->nodes[i]);
    }
}

void party_refresh(struct party *party)
{
    uint64_t asked_ns = clock_now_ns();
    party_maintain(party);
    for (bool is_stale = true; is_stale && clock_now_ns() - asked_ns < FRESH_NS;) {
        is_stale = elapsed(node_view(party->nodes[0])->taken_ns, asked_ns) > FRESH_NS;
        node_release_view(party->nodes[0]);
        if (is_stale) {
            clock_sleep(NS_PER_MS);
        }
    }
}

bool party_has_waited_in_vain(struct party *party, uint64_t now_ns, struct error *error)
{
    bool in_vain = false;
    for (size_t i = 0; i < party->count && !in_vain; i++) {
        const struct snapshot *view = node_view(party->nodes[i]);
        if (view->player_count > party->most_players || party->grew_ns == 0) {
            party->most_players = view->player_count;
            party->grew_ns = now_ns;
        }
        in_vain = view->phase == PHASE_JOINING && now_ns - party->grew_ns > JOIN_LIMIT_NS;
        if (in_vain && view->in_lobby) {
            error_set(
                error,
                "the game did not start within a minute (%.160s); add robots, or lower --players",
                view->status);
        } else if (in_vain) {
            error_set(error, "robots never got in, and nobody has for a minute (%.160s)",
                      view->status);
        }
        node_release_view(party->nodes[i]);
    }
    return in_vain;
}

enum phase party_phase(struct party *party, struct error *error)
{
    enum phase earliest = PHASE_LEFT;
    if (party->server != NULL && node_has_run_short(party->server, error)) {
        return PHASE_FAILED;
    }
    for (size_t i = 0; i < party->count; i++) {
        if (node_has_run_short(party->nodes[i], error)) {
            return PHASE_FAILED;
        }
        enum phase phase = node_phase(party->nodes[i]);
        if (phase == PHASE_FAILED) {
            error_set(error, "%s", node_view(party->nodes[i])->status);
            node_release_view(party->nodes[i]);
            return phase;
        }
        earliest = MIN(earliest, phase);
    }
    return earliest;
}

struct counts party_counts(const struct party *party)
{
    struct counts counts = {0};
    for (size_t i = 0; i < party->count; i++) {
        node_add_counts(party->nodes[i], &counts);
    }
    return counts;
}

static void tell_all(struct party *party, enum action action)
{
    for (size_t i = 0; i < party->count; i++) {
        node_input(party->nodes[i], (struct input){.action = action});
    }
}

void party_settle(struct party *party, uint64_t now_ns)
{
    if (party->server != NULL) {
        node_input(party->server, (struct input){.action = ACTION_SETTLE});
    }
    tell_all(party, ACTION_SETTLE);
    party->changed_ns = now_ns;
    party->settling_since_ns = now_ns;
}

bool party_has_settled(struct party *party, uint64_t now_ns)
{
    uint64_t digest = 0;
    uint64_t seen_until_ns = now_ns;
    bool waiting = false;
    for (size_t i = 0; i < party->count; i++) {
        const struct snapshot *view = node_view(party->nodes[i]);
        digest = hash_fold(digest, snapshot_digest(view));
        seen_until_ns = MIN(seen_until_ns, view->taken_ns); /* a stalled node is not a quiet one */
        waiting = waiting || view->unconfirmed > 0;
        node_release_view(party->nodes[i]);
    }
    if (waiting || digest != party->digest) {
        party->digest = digest;
        party->changed_ns = now_ns;
    }
    return elapsed(party->changed_ns, seen_until_ns) >= QUIET_NS ||
           now_ns - party->settling_since_ns >= SETTLE_LIMIT_NS;
}

static void await_leaving(const struct node *node, uint64_t deadline_ns)
{
    while (node_phase(node) < PHASE_LEFT && clock_now_ns() < deadline_ns) {
        clock_sleep(2 * NS_PER_MS);
    }
}

void party_leave(struct party *party)
{
    party_maintain(party); /* frees a buffer for the last snapshot */
    tell_all(party, ACTION_LEAVE);
    uint64_t deadline_ns = clock_now_ns() + LEAVE_LIMIT_NS;
    for (size_t i = 0; i < party->count; i++) {
        await_leaving(party->nodes[i], deadline_ns);
    }
    if (party->server != NULL) {
        node_input(party->server, (struct input){.action = ACTION_LEAVE});
        await_leaving(party->server, deadline_ns);
    }
}

bool party_is_finished(struct party *party)
{
    bool finished = party->count > 0;
    for (size_t i = 0; i < party->count && finished; i++) {
        finished = node_view(party->nodes[i])->finished;
        node_release_view(party->nodes[i]);
    }
    return finished;
}

void party_stop(struct party *party, struct measures *into)
{
    for (size_t i = 0; i < party->count; i++) {
        node_stop(party->nodes[i], into);
    }
    if (party->server != NULL) {
        node_stop(party->server, NULL);
    }
    party->count = 0;
    party->server = NULL;
}

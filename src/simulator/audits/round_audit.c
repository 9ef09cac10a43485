/*
 * Compares the rounds of lockstep nodes. A round counts once its node has run the next. The very
 * last may rest on a turn that only this node got; it can then go no further, and finds that it has
 * been dropped.
 */
#include "simulator/audits/round_audit.h"

#define PAUSE_NS (700 * NS_PER_MS)
#define STALL_NS (2 * NS_PER_S)

enum {
    LOGGED_ROUNDS = 8192
};

/* Of one node's present life in one game. */
struct round_log {
    uint64_t player;
    uint64_t game;
    uint64_t first;
    uint64_t last;
    uint64_t ran_ns;
    uint64_t hashes[LOGGED_ROUNDS];
};

void round_audit_init(struct round_audit *audit, struct region *region,
                      const struct scenario *scenario)
{
    if (scenario->protocol->has_rounds) {
        audit->logs = REGION_ARRAY(region, struct round_log, scenario_nodes_max(scenario));
    }
}

static bool has_settled(const struct round_log *log, uint64_t round)
{
    return round >= log->first && round < log->last && log->last - round < LOGGED_ROUNDS;
}

static bool differ(const struct round_log *a, const struct round_log *b, uint64_t round)
{
    return a->hashes[round % LOGGED_ROUNDS] != b->hashes[round % LOGGED_ROUNDS];
}

/*
 * A player that is gone needs no majority. So when all whom a cut-off player knew have gone, it
 * plays on, and so may others whom they let in after dropping it. The two sides have never met.
 */
static void judge_difference(struct round_audit *audit, struct sim_node *node,
                             struct sim_node *other)
{
    struct world *world = node->world;
    const struct round_log *ours = &audit->logs[sim_node_index(node)];
    const struct round_log *theirs = &audit->logs[sim_node_index(other)];
    bool in_one_game = snapshot_find(world_view(node), theirs->player) != NULL;
    in_one_game = snapshot_find(world_view(other), ours->player) != NULL && in_one_game;
    bool never_met =
        ours->first != theirs->first && differ(ours, theirs, MAX(ours->first, theirs->first));
    if (!in_one_game && never_met) {
        audit->splits++;
        node->dead = true; /* one side is followed no further */
    } else {
        world_fail(world, "nodes %u and %u %s in round %llu", sim_node_index(node),
                   sim_node_index(other), in_one_game ? "diverged" : "forked the game",
                   (unsigned long long)ours->last - 1);
    }
}

void round_audit_take(struct round_audit *audit, struct sim_node *node, const struct event *round)
{
    struct world *world = node->world;
    struct round_log *log = &audit->logs[sim_node_index(node)];
    if (log->player != round->player) {
        log->player = round->player;
        log->game = round->game;
        log->first = round->serial;
    }
    log->last = round->serial;
    log->ran_ns = world->now_ns;
    log->hashes[log->last % LOGGED_ROUNDS] = round->hash;
    for (uint32_t i = 0; i < world->node_count && !node->dead && log->last > log->first; i++) {
        struct sim_node *other = &world->nodes[i];
        if (other == node || other->session == NULL || other->dead ||
            audit->logs[i].game != log->game || !has_settled(&audit->logs[i], log->last - 1)) {
            continue;
        }
        audit->rounds++;
        if (differ(log, &audit->logs[i], log->last - 1)) {
            judge_difference(audit, node, other);
        }
    }
}

bool round_audit_is_paused(const struct round_audit *audit, const struct sim_node *node)
{
    const struct world *world = node->world;
    return audit->logs != NULL && world->now_ns - audit->logs[sim_node_index(node)].ran_ns >
                                      PAUSE_NS + world->scenario->session.round_ns;
}

void round_audit_close(const struct round_audit *audit, struct world *world)
{
    for (uint32_t i = 0; i < world->node_count && audit->logs != NULL; i++) {
        struct sim_node *node = &world->nodes[i];
        if (node->session != NULL && !sim_node_is_server(node) &&
            world->now_ns - audit->logs[i].ran_ns > STALL_NS + world->scenario->session.round_ns) {
            world_fail(world, "node %u is deadlocked: %s", i, world_view(node)->status);
        }
    }
}

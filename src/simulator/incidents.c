/*
 * Draws incidents and applies them. Times are whole milliseconds, so each incident meets exactly
 * one step of the world.
 */
#include "simulator/incidents.h"

#include "simulator/driver.h"
#include "simulator/streams.h"

enum {
    BRIEF_MS = 3000,
    LONG_MS = 16000
}; /* either side of a timeout */

void incident_plan_draw(struct incident_plan *plan, struct world *world, uint64_t end_ns)
{
    struct random *random = &world->random;
    uint64_t span_ms = (end_ns - world->now_ns) / NS_PER_MS;
    plan->count = 0;
    for (int kind = 0; kind < INCIDENT_KINDS && span_ms > 0; kind++) {
        for (uint32_t number = 0; number < world->scenario->incidents[kind]; number++) {
            struct incident *incident = &plan->incidents[plan->count++];
            *incident =
                (struct incident){.kind = kind, .number = number, .choice = random_next(random)};
            incident->start_ns = world->now_ns + random_between(random, 1, span_ms) * NS_PER_MS;
            uint64_t longest_ms = random_chance(random, 0.5) ? BRIEF_MS : LONG_MS;
            uint64_t length_ns = random_between(random, 50, longest_ms) * NS_PER_MS;
            incident->end_ns =
                MIN(incident->start_ns + length_ns, world->now_ns + span_ms * NS_PER_MS);
        }
    }
}

static bool is_available(const struct sim_node *node, enum incident_kind kind)
{
    bool is_for_players = kind == INCIDENT_CHURN || kind == INCIDENT_JOIN;
    bool is_spared = sim_node_is_server(node) ? is_for_players : kind == INCIDENT_RESTART;
    return node->session != NULL && !node->leaving && !is_spared &&
           node->world->now_ns >= node->paused_until_ns;
}

/* NULL unless at least `least` nodes are available. */
static struct sim_node *pick(struct world *world, uint64_t choice, uint32_t least,
                             enum incident_kind kind)
{
    uint32_t count = 0;
    EACH_NODE(node, world) {
        count += is_available(node, kind);
    }
    if (count == 0 || count < least) {
        return NULL;
    }
    uint32_t skip = (uint32_t)(choice >> 8) % count;
    struct sim_node *node = world->nodes;
    while (!is_available(node, kind) || skip-- > 0) {
        node++;
    }
    return node;
}

/* Two chosen nodes are put on opposite sides; the rest fall as they were dealt. */
static void partition(struct world *world, const struct incident *incident)
{
    uint64_t bit = UINT64_C(1) << incident->number;
    struct sim_node *one = pick(world, incident->choice, 2, INCIDENT_PARTITION);
    struct sim_node *other = pick(world, incident->choice + (1 << 8), 2, INCIDENT_PARTITION);
    if (one != NULL && other != NULL) {
        one->sides |= bit;
        other->sides &= ~bit;
        world->blocked_from[0] |= bit;
        world->blocked_from[1] |= incident->choice % 3 != 0 ? bit : 0;
    }
}

/* The chosen node is cut off for good, and takes about a third of the others with it. */
static void cut_off(struct world *world, struct sim_node *chosen, const struct incident *incident)
{
    struct sim_node *other = pick(world, incident->choice + (1 << 8), 2, INCIDENT_CUTOFF);
    EACH_NODE(node, world) {
        if (node == chosen || (node != other && random_below(&world->random, 3) == 0)) {
            node->island |= UINT64_C(1) << incident->number;
        }
    }
}

static void pause_node(struct sim_node *node, const struct incident *incident)
{
    sim_node_clock(node);
    outages_note_paused(&node->world->outages, sim_node_index(node), node->world->now_ns);
    node->paused_until_ns = incident->end_ns;
    node->asleep = incident->choice % 2 != 0;
    if (node->asleep) {
        node->clock_read_at_ns = incident->end_ns;
    }
}

/* Where frames are sent one by one, the worst moment to die is between two of them. */
static void crash(struct world *world, struct sim_node *node, uint64_t choice)
{
    const struct protocol *protocol = world->scenario->protocol;
    enum strike strike = protocol->has_leader ? choice % STRIKES : STRIKE_ANYONE;
    if (protocol->transport != TRANSPORT_STREAMS || sim_node_is_server(node)) {
        world_remove_node(node);
    } else if (strike == STRIKE_ANYONE) {
        world_plan_crash(node, strike);
    } else {
        world->planned_crashes[strike]++;
        if (strike == STRIKE_MUTEX_HOLDER) {
            participants_add_newcomer(world, node);
        }
    }
}

static void cut_power(struct world *world, struct sim_node *node)
{
    node->loses_power = true;
    if (world->scenario->protocol->transport == TRANSPORT_STREAMS && !sim_node_is_server(node)) {
        world_plan_crash(node, STRIKE_ANYONE);
    } else {
        world_remove_node(node);
    }
}

/* In timed matches, two times in three it is the same players again, after a goodbye or a crash. */
static void churn(struct world *world, struct sim_node *node, uint64_t choice)
{
    const struct scenario *scenario = world->scenario;
    bool restarts = scenario->match_ns > 0 && scenario->protocol->transport == TRANSPORT_GROUP &&
                    choice % 3 > 0;
    if (restarts && choice % 3 == 1) {
        world_remove_node(node);
    } else {
        world_input(node, ACTION_LEAVE);
    }
    if (restarts) {
        participants_come_back(world, node);
    } else {
        participants_add_newcomer(world, node);
    }
}

static void begin(struct world *world, struct incident *incident)
{
    bool needs_two = incident->kind == INCIDENT_CRASH || incident->kind == INCIDENT_POWER_CUT ||
                     incident->kind == INCIDENT_CUTOFF;
    struct sim_node *node = pick(world, incident->choice, needs_two ? 2 : 1, incident->kind);
    if (node == NULL) {
        return;
    }
    incident->has_struck = true;
    switch (incident->kind) {
    case INCIDENT_PARTITION:
        partition(world, incident);
        break;
    case INCIDENT_PAUSE:
        pause_node(node, incident);
        break;
    case INCIDENT_CRASH:
        crash(world, node, incident->choice);
        break;
    case INCIDENT_CHURN:
        churn(world, node, incident->choice);
        break;
    case INCIDENT_JOIN:
        participants_add_newcomer(world, node);
        break;
    case INCIDENT_POWER_CUT:
        cut_power(world, node);
        break;
    case INCIDENT_CUTOFF:
        cut_off(world, node, incident);
        break;
    case INCIDENT_RESTART:
        world_remove_node(node);
        break;
    default:
        streams_break(world, incident->choice);
    }
}

static void end(struct world *world, const struct incident *incident)
{
    if (incident->kind == INCIDENT_PARTITION) {
        world->blocked_from[0] &= ~(UINT64_C(1) << incident->number);
        world->blocked_from[1] &= ~(UINT64_C(1) << incident->number);
    } else if (incident->kind == INCIDENT_RESTART && incident->has_struck) {
        world_restart_node(&world->nodes[0]);
    }
}

void incident_plan_apply(struct incident_plan *plan, struct world *world)
{
    for (struct incident *incident = plan->incidents; incident < plan->incidents + plan->count;
         incident++) {
        if (incident->start_ns == world->now_ns) {
            begin(world, incident);
        }
        if (incident->end_ns == world->now_ns) {
            end(world, incident);
        }
    }
}

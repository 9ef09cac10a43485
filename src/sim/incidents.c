/* Times are whole milliseconds, so each incident meets exactly one step of the world. */
#include "sim/incidents.h"

enum {
    BRIEF_MS = 3000,
    LONG_MS = 16000
}; /* either side of a timeout */

void timetable_draw(struct timetable *timetable, struct world *world, uint64_t end_ns)
{
    struct random *random = &world->random;
    uint64_t span_ms = (end_ns - world->now_ns) / NS_PER_MS;
    timetable->count = 0;
    for (int kind = 0; kind < INCIDENT_KINDS && span_ms > 0; kind++) {
        for (uint32_t number = 0; number < world->scenario->incidents[kind]; number++) {
            struct incident *incident = &timetable->incidents[timetable->count++];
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

static bool is_available(const struct sim_node *node)
{
    return node->session != NULL && !node->leaving && node->world->now_ns >= node->paused_until_ns;
}

/* NULL unless at least `least` nodes are available, so that a game is never wiped out. */
static struct sim_node *pick(struct world *world, uint64_t choice, uint32_t least)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < world->node_count; i++) {
        count += is_available(&world->nodes[i]);
    }
    if (count == 0 || count < least) {
        return NULL;
    }
    uint32_t skip = (uint32_t)(choice >> 8) % count;
    struct sim_node *node = world->nodes;
    while (!is_available(node) || skip-- > 0) {
        node++;
    }
    return node;
}

/* Two chosen nodes are put on opposite sides; the rest fall as they were dealt. */
static void partition(struct world *world, const struct incident *incident)
{
    uint64_t bit = UINT64_C(1) << incident->number;
    struct sim_node *one = pick(world, incident->choice, 2);
    struct sim_node *other = pick(world, incident->choice + (1 << 8), 2);
    if (one != NULL && other != NULL) {
        one->sides |= bit;
        other->sides &= ~bit;
        world->blocked_from[0] |= bit;
        world->blocked_from[1] |= incident->choice % 3 != 0 ? bit : 0;
    }
}

static void pause_node(struct sim_node *node, const struct incident *incident)
{
    sim_node_clock(node);
    node->paused_until_ns = incident->end_ns;
    node->asleep = incident->choice % 2 != 0;
    if (node->asleep) {
        node->clock_read_at_ns = incident->end_ns;
    }
}

static void replace(struct world *world, struct sim_node *node)
{
    struct session_config config = node->config;
    config.seed = random_next(&world->random);
    config.identity_seed = random_next(&world->random);
    config.robots_before += world->scenario->session.robots;
    config.has_start = false;
    world_input(node, ACTION_LEAVE);
    world_add_node(world, node->protocol, &config);
}

static void begin(struct world *world, const struct incident *incident)
{
    struct sim_node *node = pick(world, incident->choice, incident->kind == INCIDENT_CRASH ? 2 : 1);
    if (node == NULL) {
        return;
    }
    switch (incident->kind) {
    case INCIDENT_PARTITION:
        partition(world, incident);
        break;
    case INCIDENT_PAUSE:
        pause_node(node, incident);
        break;
    case INCIDENT_CRASH:
        world_remove_node(node);
        break;
    default:
        replace(world, node);
    }
}

void timetable_apply(const struct timetable *timetable, struct world *world)
{
    for (const struct incident *incident = timetable->incidents;
         incident < timetable->incidents + timetable->count; incident++) {
        if (incident->start_ns == world->now_ns) {
            begin(world, incident);
        }
        if (incident->end_ns == world->now_ns && incident->kind == INCIDENT_PARTITION) {
            world->blocked_from[0] &= ~(UINT64_C(1) << incident->number);
            world->blocked_from[1] &= ~(UINT64_C(1) << incident->number);
        }
    }
}

/*
 * Checks the measured paths. The side channel has a wire and dice of its own, so that it changes
 * nothing in the game.
 */
#include "simulator/audits/path_audit.h"

#include "net/arrival_meter.h"
#include "simulator/network.h"

#include <inttypes.h>

#define REORDER_MAX_NS (250 * NS_PER_MS)
#define HELD_MAX_NS (400 * NS_PER_MS) /* from a report to its echo, with few speakers */

enum {
    IN_FLIGHT_PER_PATH = 32,
    SMALL_NETWORK = 12, /* nodes, up to which reports come four times a second */
};

struct side_node {
    struct path_audit *audit;
    struct traffic_meter *meter;
    struct arrivals arrivals;
    struct fault_state reception;
    struct side_channel channel;
    struct match_keeper *keeper; /* may be NULL */
    bool has_news;
};

/* Elsewhere the side channel runs only to carry matches. */
static bool measures_paths(const struct scenario *scenario)
{
    return scenario->protocol->transport == TRANSPORT_GROUP;
}

void path_audit_init(struct path_audit *audit, struct region *region, struct world *world,
                     const struct scenario *scenario)
{
    size_t nodes = scenario_nodes_max(scenario);
    *audit = (struct path_audit){.world = world, .region = region};
    if ((measures_paths(scenario) || scenario->match_ns > 0) &&
        scenario->nodes <= NODES_MEASURED_MAX) {
        audit->nodes = REGION_ARRAY(region, struct side_node, nodes);
        audit->lost = REGION_ARRAY(region, uint64_t, nodes * nodes);
        audit->reading = REGION_ARRAY(region, struct traffic_reading, 1);
        delay_line_init(&audit->wire, region,
                        (uint32_t)MIN(64 * IN_FLIGHT_PER_PATH * nodes * nodes, DELAY_LINE_MAX));
    }
}

static uint64_t *lost_between(const struct path_audit *audit, uint32_t from, uint32_t to)
{
    return &audit->lost[(size_t)from * audit->world->node_capacity + to];
}

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    (void)to;
    struct path_audit *audit = ((struct side_node *)driver)->audit;
    struct world *world = audit->world;
    uint32_t from = (uint32_t)((struct side_node *)driver - audit->nodes);
    for (uint32_t i = 0; i < audit->node_count; i++) {
        uint64_t delays_ns[2];
        unsigned copies =
            world->nodes[i].session == NULL || network_is_cut(&world->nodes[from], &world->nodes[i])
                ? 0
                : faults_judge(&world->faults, &audit->nodes[i].reception, delays_ns);
        while (copies-- > 0) {
            delay_line_push(&audit->wire, (struct held){.due_ns = world->now_ns + LAN_DELAY_NS +
                                                                  delays_ns[copies],
                                                        .from = network_endpoint(from),
                                                        .label = i,
                                                        .length = (uint32_t)length,
                                                        .bytes = bytes});
        }
    }
}

static void start_new_nodes(struct path_audit *audit)
{
    struct world *world = audit->world;
    for (; audit->node_count < world->node_count && world_is_well(world); audit->node_count++) {
        struct side_node *side = &audit->nodes[audit->node_count];
        struct sim_node *node = &world->nodes[audit->node_count];
        struct side_config config = {.protocol = node->protocol,
                                     .game = side_group(0, false),
                                     .own_address =
                                         endpoint_address(network_endpoint(audit->node_count)),
                                     .speaks = true,
                                     .hosts_max = world->node_capacity,
                                     .identity_seed = ~node->config.identity_seed};
        side->audit = audit;
        side->meter = REGION_ARRAY(audit->region, struct traffic_meter, 1);
        side->reception.random = random_seeded(config.identity_seed + 1);
        arrivals_init(&side->arrivals, audit->region, side->meter, node->protocol->sequences);
        side_channel_init(&side->channel, audit->region, &config,
                          &(struct host){.driver = side, .send = on_send}, node->clock_ns);
        side->channel.started_ns = side->channel.listening_ns = node->clock_ns;
        if (audit->region->failed) {
            world_fail(world, "out of memory");
            return;
        }
    }
}

void path_audit_attach(struct path_audit *audit, uint32_t node, struct match_keeper *keeper,
                       uint64_t wanted_length_ns)
{
    audit->nodes[node].keeper = keeper;
    match_keeper_init(keeper, &audit->nodes[node].channel, wanted_length_ns);
}

void path_audit_on_datagram(struct path_audit *audit, enum datagram_fate fate,
                            const struct sim_node *node, const struct packet *packet)
{
    if (audit->nodes == NULL || !measures_paths(audit->world->scenario)) {
        return;
    }
    start_new_nodes(audit);
    struct side_node *side = &audit->nodes[sim_node_index(node)];
    if (sim_node_index(node) >= audit->node_count) {
        return;
    }
    if (fate == DATAGRAM_LOST) {
        ++*lost_between(audit, network_node_at(packet->from), sim_node_index(node));
    } else if (fate == DATAGRAM_ARRIVED) {
        arrivals_take(&side->arrivals,
                      &(struct receive_buffer){.bytes = (uint8_t *)packet->bytes,
                                               .length = (uint32_t)packet->length,
                                               .datagram_size = (uint32_t)packet->length,
                                               .from = packet->from,
                                               .arrived_ns = node->clock_ns},
                      1, false);
    } else {
        traffic_meter_add(side->meter, fate == DATAGRAM_SENT ? TOTAL_SENT : TOTAL_REPEATED, 1);
    }
}

void path_audit_step(struct path_audit *audit)
{
    struct world *world = audit->world;
    if (audit->nodes == NULL) {
        return;
    }
    start_new_nodes(audit);
    for (struct held held; delay_line_pop(&audit->wire, world->now_ns, &held);) {
        struct sim_node *node = &world->nodes[held.label];
        if (node->session != NULL && world->now_ns >= node->paused_until_ns) {
            struct side_node *side = &audit->nodes[held.label];
            struct packet packet = {held.bytes, held.length, held.from};
            if (side_channel_on_packet(&side->channel, &packet, sim_node_clock(node)) !=
                VERDICT_IGNORED) {
                side->has_news = true;
            } else if (side->keeper != NULL) {
                match_keeper_on_packet(side->keeper, &packet, node->clock_ns);
            }
        }
    }
    for (uint32_t i = 0; i < audit->node_count; i++) {
        struct side_node *side = &audit->nodes[i];
        struct sim_node *node = &world->nodes[i];
        if ((side->has_news || node->clock_ns >= side->channel.due_ns) && node->session != NULL &&
            world->now_ns >= node->paused_until_ns) {
            side->has_news = false;
            audit->reading->is_complete = true;
            audit->reading->slept_ns =
                elapsed(sim_node_clock(node) - side->channel.started_ns,
                        (uint64_t)((double)(world->now_ns - node->started_ns) * node->clock_rate));
            traffic_meter_read(side->meter, audit->reading);
            side_channel_on_reading(&side->channel, audit->reading, sim_node_clock(node));
        }
    }
}

/* A duplicate may pass for a sender's repeat, and gaps do not show what came before the first. */
static void compare_loss(struct path_audit *audit, const struct path_figures *path, uint32_t from,
                         uint32_t to)
{
    uint64_t lost = *lost_between(audit, from, to);
    bool is_exact =
        path->loss_source == LOSS_BY_COUNT && audit->world->scenario->faults.duplicate == 0;
    audit->compared += is_exact;
    if (is_exact ? path->lost != lost : lost == 0 && path->lost > 0) {
        world_fail(audit->world,
                   "node %u measured %" PRIu64
                   " datagrams lost from node %u, and the network lost %" PRIu64,
                   to, path->lost, from, lost);
    }
}

/* A node that sleeps between a report and its echo cannot say how long it held that. */
static void compare_round_trips(struct path_audit *audit, const struct path_figures *path,
                                uint32_t from, uint32_t to)
{
    const struct scenario *scenario = audit->world->scenario;
    const struct faults *faults = &scenario->faults;
    uint64_t one_way_ns = faults->delay_ns + faults->jitter_ns + 2 * NS_PER_MS +
                          (faults->reorder > 0 ? REORDER_MAX_NS : 0);
    double most_ns =
        2 * ((double)one_way_ns * (1 + scenario->drift) + HELD_MAX_NS * scenario->drift);
    if (scenario->incidents[INCIDENT_PAUSE] == 0 && audit->node_count <= SMALL_NETWORK &&
        (path->round_trips.count == 0 || (double)path->round_trips.max_ns > most_ns)) {
        world_fail(audit->world,
                   "node %u measured a round trip of %.1f ms to node %u, which cannot be", to,
                   (double)path->round_trips.max_ns / 1e6, from);
    }
}

void path_audit_close(struct path_audit *audit)
{
    const struct world *world = audit->world;
    for (uint32_t to = 0; to < audit->node_count && measures_paths(world->scenario); to++) {
        EACH_PATH(path, &audit->nodes[to].channel.paths) {
            uint32_t from = network_node_at(endpoint_of(path->seen.address, 0));
            struct path_figures figures;
            if (world->nodes[to].session != NULL && world->nodes[from].session != NULL &&
                world->nodes[to].island == world->nodes[from].island) {
                path_describe(path, PATH_GROUP, &figures);
                compare_loss(audit, &figures, from, to);
                compare_round_trips(audit, &figures, from, to);
            }
        }
    }
}

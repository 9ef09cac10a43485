/* The simulator's side of the host interface, and its loop. */
#include "simulator/driver.h"

#include "simulator/network.h"
#include "simulator/streams.h"

#include <string.h>

enum {
    PACKETS_IN_FLIGHT = 1024
}; /* from one robot to one node */

bool world_init(struct world *world, const struct scenario *scenario,
                struct world_observer observer, struct measures *measures)
{
    *world = (struct world){
        .scenario = scenario,
        .observer = observer,
        .measures = measures,
        .random = random_seeded(hash_fold(scenario->seed, 'w')),
        .node_capacity = scenario_nodes_max(scenario),
        .faults = scenario->faults,
    };
    struct region *region = &world->region;
    world->nodes = REGION_ARRAY(region, struct sim_node, world->node_capacity);
    world->expired = REGION_ARRAY(region, uint32_t, protocol_timers_max(&scenario->session) + 1);
    world->view.players = REGION_ARRAY(region, struct player_view, PLAYERS_MAX);
    uint64_t links = (uint64_t)scenario->session.robots * world->node_capacity;
    delay_line_init(&world->wire, region, (uint32_t)MIN(links * PACKETS_IN_FLIGHT, DELAY_LINE_MAX));
    outages_init(&world->outages, region, world->node_capacity,
                 scenario->protocol->has_rounds ? scenario->session.round_ns : 0);
    if (scenario->protocol->transport == TRANSPORT_STREAMS) {
        world->streams.pipes = REGION_ARRAY(region, struct pipe, PIPES_MAX);
    }
    return !region->failed;
}

void world_destroy(struct world *world)
{
    EACH_NODE(node, world) {
        world_remove_node(node);
    }
    streams_destroy(&world->streams);
    region_release(&world->region);
}

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    struct sim_node *node = driver;
    if (node->frames_to_live > 0 && --node->frames_to_live == 0) {
        node->dead = true;
        node->world->strikes[node->doom]++;
    }
    if (node->protocol->transport != TRANSPORT_STREAMS) {
        network_send(node, to, bytes, length);
    } else if (!node->dead) {
        streams_send(node, to, bytes, length);
    }
}

static endpoint on_connect(void *driver, endpoint to)
{
    return ((struct sim_node *)driver)->dead ? 0 : streams_connect(driver, to);
}

static void on_close(void *driver, endpoint stream)
{
    if (!((struct sim_node *)driver)->dead) {
        streams_close(driver, stream);
    }
}

void world_plan_crash(struct sim_node *node, enum strike strike)
{
    struct world *world = node->world;
    node->frames_to_live =
        1 + random_below(&world->random,
                         (strike == STRIKE_MUTEX_HOLDER ? 4 : 1) * world->scenario->nodes);
    node->doom = strike;
}

static void trigger_planned_crash(struct sim_node *node, enum strike strike)
{
    if (node->world->planned_crashes[strike] > 0 && node->frames_to_live == 0 &&
        world_view(node)->player_count > 1) {
        node->world->planned_crashes[strike]--;
        world_plan_crash(node, strike);
    }
}

void world_lift_faults(struct world *world)
{
    streams_end_stalls(world);
    world->faults = (struct faults){0};
    memset(world->planned_crashes, 0, sizeof world->planned_crashes);
    EACH_NODE(node, world) {
        node->frames_to_live = 0;
        node->loses_power = node->loses_power && node->session == NULL;
    }
}

static void on_arm(void *driver, const struct timer *timer)
{
    timer_wheel_arm(&((struct sim_node *)driver)->wheel, timer);
}

static void on_cancel(void *driver, uint32_t token)
{
    timer_wheel_cancel(&((struct sim_node *)driver)->wheel, token);
}

static void on_notify(void *driver, const struct event *event)
{
    struct world *world = ((struct sim_node *)driver)->world;
    if (event->kind == EVENT_CONFIRMED) {
        histogram_record(&world->measures->timings_ns[TIMING_CONFIRM], event->elapsed_ns, 1);
    }
    world->measures->counts.of[COUNT_EVENTS_ABANDONED] += event_is_abandonment(event);
    world->measures->counts.of[COUNT_ROUNDS] += event->kind == EVENT_ROUND;
    if (event->kind == EVENT_LEADING || event->kind == EVENT_LOCKED) {
        trigger_planned_crash(driver,
                              event->kind == EVENT_LEADING ? STRIKE_LEADER : STRIKE_MUTEX_HOLDER);
    }
    node_record_take(&((struct sim_node *)driver)->record, event);
    world->observer.on_event(world->observer.context, driver, event);
}

static void start_session(struct sim_node *node)
{
    struct world *world = node->world;
    struct error error = {"out of memory"};
    struct host host = {node, on_send, on_arm, on_cancel, on_notify, on_connect, on_close};
    node->phase = PHASE_JOINING;
    node->record = config_new_record(&node->config);
    node->started_ns = world->now_ns;
    node->session = world->region.failed ? NULL
                                         : node->protocol->create(&node->config, &host,
                                                                  sim_node_clock(node), &error);
    if (node->session == NULL) {
        world_fail(world, "node %u could not start: %s", sim_node_index(node), error.text);
    }
}

struct sim_node *world_add_node(struct world *world, const struct protocol *protocol,
                                const struct session_config *config)
{
    if (world->node_count == world->node_capacity) {
        world_fail(world, "after %u nodes, the players are still being turned away",
                   world->node_count);
        return NULL;
    }
    struct random *random = &world->random;
    struct sim_node *node = &world->nodes[world->node_count++];
    *node = (struct sim_node){
        .world = world, .protocol = protocol, .config = *config, .clock_read_at_ns = world->now_ns};
    node->clock_ns = random_between(random, NS_PER_S, 1000000 * NS_PER_S);
    node->clock_rate = 1 + world->scenario->drift * (2 * random_unit(random) - 1);
    node->next_tick_ns = world->now_ns + random_below(random, 10) * NS_PER_MS;
    node->config.server = network_endpoint(0);
    node->config.own_port = endpoint_port(node->config.server);
    node->seat = world->node_count;
    node->sides = random_next(random);
    node->reception.random = random_seeded(random_next(random));
    timer_wheel_init(&node->wheel, &world->region, protocol_timers_max(config), node->clock_ns);
    world->robots_started += config->robots;
    start_session(node);
    return node;
}

uint32_t participants_size(const struct scenario *scenario)
{
    return scenario->nodes + (scenario->protocol->server != NULL);
}

void participants_enter(struct world *world, uint32_t index)
{
    const struct scenario *scenario = world->scenario;
    const struct protocol *server = scenario->protocol->server;
    bool serves = server != NULL && index == 0;
    struct session_config share =
        serves ? config_for_server(&scenario->session)
               : config_share(&scenario->session, index - (server != NULL), scenario->nodes);
    share.identity_seed = random_next(&world->random);
    world_add_node(world, serves ? server : scenario->protocol, &share);
}

static struct sim_node *add_latecomer(struct world *world, const struct sim_node *neighbour,
                                      uint32_t robots_before)
{
    const struct scenario *scenario = world->scenario;
    struct session_config config = sim_node_is_server(neighbour)
                                       ? config_share(&scenario->session, 0, scenario->nodes)
                                       : neighbour->config;
    config.seed = random_next(&world->random);
    config.identity_seed = random_next(&world->random);
    config.robots_before = robots_before;
    config.has_start = false;
    struct sim_node *node = world_add_node(world, scenario->protocol, &config);
    if (node != NULL) {
        node->island = neighbour->island;
        node->is_latecomer = true;
    }
    return node;
}

struct sim_node *participants_add_newcomer(struct world *world, const struct sim_node *neighbour)
{
    return add_latecomer(world, neighbour, world->robots_started);
}

void participants_come_back(struct world *world, const struct sim_node *gone)
{
    struct sim_node *node = add_latecomer(world, gone, gone->config.robots_before);
    if (node != NULL) {
        node->seat = gone->seat;
    }
}

void world_restart_node(struct sim_node *node)
{
    for (uint32_t token = 0; token < node->wheel.capacity; token++) {
        timer_wheel_cancel(&node->wheel, token);
    }
    node->dead = false;
    node->loses_power = false;
    node->config.identity_seed = random_next(&node->world->random);
    start_session(node);
}

void world_remove_node(struct sim_node *node)
{
    if (node->session != NULL) {
        node->protocol->destroy(node->session);
        node->session = NULL;
        streams_abandon(node);
        node->removed_ns = node->world->now_ns;
    }
}

static void on_resend(void *context, endpoint to, const uint8_t *bytes, size_t length)
{
    ((struct sim_node *)context)->world->measures->counts.of[COUNT_RESENT]++;
    network_tell(context, DATAGRAM_RESENT, (struct packet){0});
    network_send(context, to, bytes, length);
}

/*
 * The wheel may not be changed from inside, so expiries wait in a list that starts with its length.
 */
static void on_expire(void *context, uint32_t token)
{
    uint32_t *expired = ((struct sim_node *)context)->world->expired;
    expired[++expired[0]] = token;
}

static void run_node(struct sim_node *node)
{
    struct world *world = node->world;
    uint64_t clock_ns = sim_node_clock(node);
    world->expired[0] = 0;
    timer_wheel_advance(&node->wheel, clock_ns, &(struct timer_sink){node, on_resend, on_expire});
    for (uint32_t i = 1; i <= world->expired[0]; i++) {
        node->protocol->on_timer(node->session, world->expired[i], clock_ns);
    }
    if (world->now_ns < node->next_tick_ns) {
        return;
    }
    node->next_tick_ns =
        MAX(node->next_tick_ns + NS_PER_S / world->scenario->tick_hz, world->now_ns);
    node->phase = node->protocol->on_tick(node->session, clock_ns);
    world->measures->counts.of[COUNT_TICKS]++;
}

/* Packets come after ticks, so that no view is taken while the LAN still carries a tick's news. */
void world_step(struct world *world)
{
    uint64_t end_ns = world->now_ns + NS_PER_MS;
    EACH_NODE(node, world) {
        if (node->session != NULL && !node->dead && world->now_ns >= node->paused_until_ns) {
            run_node(node);
        }
    }
    network_deliver_until(world, end_ns);
    world->now_ns = end_ns;
    streams_deliver(world);
    EACH_NODE(node, world) {
        if (node->dead) {
            world_remove_node(node);
        }
    }
}

void world_input(struct sim_node *node, enum action action)
{
    node->leaving = node->leaving || action == ACTION_LEAVE;
    node->protocol->on_input(node->session, &(struct input){.action = action},
                             sim_node_clock(node));
}

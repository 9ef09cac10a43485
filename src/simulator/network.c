/*
 * Carries simulated datagrams. As on real sockets, faults strike at the receiver, and spare not
 * even a node's own packets.
 */
#include "simulator/network.h"

bool network_is_cut(const struct sim_node *from, const struct sim_node *to)
{
    const uint64_t *blocked_from = from->world->blocked_from;
    return from->island != to->island ||
           ((from->sides ^ to->sides) &
            ((~from->sides & blocked_from[0]) | (from->sides & blocked_from[1]))) != 0;
}

void network_tell(const struct sim_node *node, enum datagram_fate fate, struct packet packet)
{
    const struct world_observer *observer = &node->world->observer;
    if (observer->on_datagram != NULL) {
        observer->on_datagram(observer->context, fate, node, &packet);
    }
}

static void hold(struct world *world, struct held packet)
{
    if (!delay_line_push(&world->wire, packet)) {
        world->measures->counts.of[COUNT_DROPPED_SOCKET]++;
    }
}

static void carry(struct sim_node *from, struct sim_node *to, const uint8_t *bytes, size_t length)
{
    struct world *world = from->world;
    uint64_t *counts = world->measures->counts.of;
    uint64_t delays_ns[2];
    bool singled_out = world->observer.loses != NULL &&
                       world->observer.loses(world->observer.context, from, to, bytes, length);
    unsigned copies = singled_out || network_is_cut(from, to)
                          ? 0
                          : faults_judge(&world->faults, &to->reception, delays_ns);
    outages_note_sent(&world->outages, sim_node_index(from), sim_node_index(to), world->now_ns);
    if (copies == 0) {
        network_tell(to, DATAGRAM_LOST,
                     (struct packet){bytes, length, network_endpoint(sim_node_index(from))});
        outages_note_lost(&world->outages, sim_node_index(from), sim_node_index(to), world->now_ns);
    }
    counts[COUNT_INJECTED_LOSS] += copies == 0;
    counts[COUNT_INJECTED_COPIES] += copies == 2;
    counts[COUNT_RECEIVED]++;
    counts[COUNT_BYTES_RECEIVED] += length;
    for (unsigned i = 0; i < copies; i++) {
        hold(world, (struct held){.due_ns = world->now_ns + LAN_DELAY_NS + delays_ns[i],
                                  .since_ns = world->now_ns,
                                  .from = network_endpoint(sim_node_index(from)),
                                  .label = sim_node_index(to),
                                  .length = (uint32_t)length,
                                  .bytes = bytes});
    }
}

void network_send(struct sim_node *from, endpoint to, const uint8_t *bytes, size_t length)
{
    struct world *world = from->world;
    network_tell(from, DATAGRAM_SENT, (struct packet){0});
    world->measures->counts.of[COUNT_SENT]++;
    world->measures->counts.of[COUNT_BYTES_SENT] += length;
    for (uint32_t i = 0; i < world->node_count; i++) {
        if (world->nodes[i].session != NULL && (to == EVERYONE || to == network_endpoint(i))) {
            carry(from, &world->nodes[i], bytes, length);
        }
    }
}

enum verdict network_apply(struct sim_node *node, const struct packet *packet, uint64_t sent_ns)
{
    struct world *world = node->world;
    uint32_t sender = network_node_at(packet->from);
    if (sender < world->node_count) {
        outages_note_arrived(&world->outages, sender, sim_node_index(node), world->now_ns);
        if (world->now_ns < world->nodes[sender].paused_until_ns) {
            outages_note_sent(&world->outages, sender, sim_node_index(node), world->now_ns);
        }
    }
    enum verdict verdict = node->protocol->on_packet(node->session, packet, sim_node_clock(node));
    world->measures->counts.of[verdict_counter(verdict)]++;
    histogram_record(&world->measures->timings_ns[TIMING_WIRE_TO_APPLIED], world->now_ns - sent_ns,
                     1);
    histogram_record(&world->measures->timings_ns[TIMING_WIRE_TO_TICK],
                     MAX(node->next_tick_ns, world->now_ns) - sent_ns, 1);
    return verdict;
}

static void arrive(struct sim_node *node, struct held held)
{
    struct world *world = node->world;
    struct packet packet = {held.bytes, held.length, held.from};
    bool paused = world->now_ns < node->paused_until_ns;
    if (node->session == NULL || (paused && node->asleep)) {
        world->measures->counts.of[COUNT_INJECTED_LOSS]++;
        network_tell(node, DATAGRAM_LOST, packet);
    } else if (paused) {
        held.due_ns = node->paused_until_ns; /* it waits in the socket */
        hold(world, held);
    } else {
        network_tell(node, DATAGRAM_ARRIVED, packet);
        network_apply(node, &packet, held.since_ns);
    }
}

void network_deliver_until(struct world *world, uint64_t end_ns)
{
    for (struct held held; delay_line_pop(&world->wire, end_ns, &held);) {
        world->now_ns = MAX(world->now_ns, held.due_ns);
        arrive(&world->nodes[held.label], held);
    }
}

/* Reads the traffic meter at moments when no datagram is on its way from a socket to it. */
#include "run/side_channel/path_monitor.h"

#include "net/clock.h"

#include <sys/mman.h>

#define READING_INTERVAL_NS (100 * NS_PER_MS)
#define BUSY_INTERVAL_NS (10 * NS_PER_MS) /* during a ramp */
#define RETRY_NS (700 * NS_PER_US)        /* for a reading with nothing left in a socket */

enum {
    RETRIES_MAX = 30
};

struct shared_meter {
    struct traffic_meter meter;
    struct load_order load;
};

bool path_monitor_init(struct path_monitor *monitor)
{
    void *shared = mmap(NULL, sizeof *monitor->shared, PROT_READ | PROT_WRITE,
                        MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    monitor->shared = shared != MAP_FAILED ? shared : NULL;
    monitor->started_ns = NEVER;
    host_faults_start(&monitor->faults, 0, NULL);
    return monitor->shared != NULL;
}

void path_monitor_release(struct path_monitor *monitor)
{
    if (monitor->shared != NULL) {
        munmap(monitor->shared, sizeof *monitor->shared);
    }
}

void path_monitor_equip(struct path_monitor *monitor, struct node_config *config)
{
    config->meter = &monitor->shared->meter;
    config->meters_arrivals = true;
    config->load = &monitor->shared->load;
    monitor->shared->load.robots = config->session.robots;
    monitor->started_ns = clock_now_ns();
    monitor->slept_before_ns = clock_slept_ns();
    host_faults_start(&monitor->faults, config->udp.interface.index, config->meter);
}

void path_monitor_correct(struct path_monitor *monitor, struct counts *counts)
{
    struct queue_tally tally =
        host_faults_finish(&monitor->faults, &monitor->shared->meter, counts);
    if (monitor->tally_for_later != NULL) {
        *monitor->tally_for_later = tally;
    } else {
        queue_tally_apply(tally, counts);
    }
}

void path_monitor_hurry(struct path_monitor *monitor)
{
    monitor->reading_due_ns = 0;
    monitor->retries = 0;
}

static void read_node(struct node *node, struct traffic_reading *reading)
{
    reading->is_complete = reading->is_complete && node_has_read_all(node);
    reading->dropped_socket += node_socket(node)->fd >= 0 ? udp_kernel_drops(node_socket(node)) : 0;
}

static void take_reading(struct path_monitor *monitor, struct node_group *node_group)
{
    struct traffic_reading *reading = &monitor->reading;
    reading->is_complete = true;
    reading->dropped_socket = 0;
    reading->slept_ns =
        node_group != NULL ? elapsed(monitor->slept_before_ns, clock_slept_ns()) : 0;
    for (size_t i = 0; node_group != NULL && i < node_group->count; i++) {
        read_node(node_group->nodes[i], reading);
    }
    if (node_group != NULL && node_group->server != NULL) {
        read_node(node_group->server, reading);
    }
    if (node_group != NULL && node_group->count > 0) {
        reading->players = node_view(node_group->nodes[0])->player_count;
        node_release_view(node_group->nodes[0]);
    }
    traffic_meter_read(&monitor->shared->meter, reading);
}

/* TCP resends what a queue drops, and its segments are not in the counters of UDP. */
static void add_host_faults(struct path_monitor *monitor, const struct side_channel *channel,
                            struct node_group *nodes)
{
    const struct udp_socket *udp =
        nodes != NULL && nodes->count > 0 ? node_socket(nodes->nodes[0]) : NULL;
    if (udp == NULL || udp->fd < 0) {
        return;
    }
    bool is_group = channel->config.protocol->transport == TRANSPORT_GROUP;
    monitor->faults.interface = udp->config.interface.index;
    host_faults_correct(&monitor->faults, &monitor->shared->meter, &monitor->reading,
                        is_group ? (uint32_t)nodes->count : 0,
                        channel->status.stage != monitor->stage);
    monitor->stage = channel->status.stage;
}

static void choose_marks(struct traffic_reading *reading, struct path_table *paths)
{
    for (uint32_t i = 0; i < reading->host_count; i++) {
        const struct path *path = path_table_from(paths, reading->hosts[i].address);
        host_traffic_choose_dscp(&reading->hosts[i], path != NULL ? path->dscp : 0);
    }
}

bool path_monitor_poll(struct path_monitor *monitor, struct network_test *test,
                       struct node_group *nodes)
{
    struct side_channel *channel = test->channel;
    if (clock_now_ns() < MIN(monitor->reading_due_ns, network_test_due_ns(test))) {
        return false;
    }
    take_reading(monitor, nodes);
    add_host_faults(monitor, channel, nodes);
    choose_marks(&monitor->reading, &channel->paths);
    uint64_t now_ns = clock_now_ns();
    network_test_on_reading(test, &monitor->reading, now_ns);
    bool is_ramping = monitor->has_ramp && channel->status.stage == SIDE_PLAYING;
    monitor->shared->load.per_s =
        monitor->has_ramp ? ramp_advance(&monitor->ramp, &monitor->reading, now_ns) : 0;
    monitor->shared->load.rests_robots = monitor->ramp.rests_robots;
    bool tries_again =
        path_table_wants_reading(&channel->paths) && monitor->retries++ < RETRIES_MAX;
    monitor->reading_due_ns = now_ns + (tries_again  ? RETRY_NS
                                        : is_ramping ? BUSY_INTERVAL_NS
                                                     : READING_INTERVAL_NS);
    return true;
}

/* Starting and stopping a node, and the render thread's ends of its channels. */
#include "engine/node.h"

#include "engine/receive/receive_thread.h"
#include "engine/retransmit/retransmit_thread.h"
#include "engine/simulation/simulation_thread.h"
#include "engine/thread.h"
#include "net/clock.h"

#include <errno.h>
#include <string.h>

enum {
    THREADS = 3,
    TIMER_COMMANDS = 1023,
    EXPIRIES = 1023,
    EVENTS = 511,
    INPUTS = 255,
};

struct node {
    struct channels channels;
    struct receiver receiver;
    struct simulation simulation;
    struct retransmitter retransmitter;

    struct region region;
    struct node_config config;
    struct sockets sockets;
    pthread_t threads[THREADS];
    size_t thread_count;
};

static void open_channels(struct channels *channels, struct region *region)
{
    receive_buffer_ring_init(&channels->receive_buffers, region, RECEIVE_BUFFERS_MAX);
    receive_room_ring_init(&channels->free_buffers, region, RECEIVE_BUFFERS_MAX);
    timer_command_ring_init(&channels->timer_commands, region, TIMER_COMMANDS);
    expiry_ring_init(&channels->expiries, region, EXPIRIES);
    event_ring_init(&channels->events, region, EVENTS);
    input_ring_init(&channels->inputs, region, INPUTS);
    snapshot_store_init(&channels->snapshots, region);
}

static bool spawn(struct node *node, const char *name, void *(*run)(void *), void *argument,
                  struct error *error)
{
    /* A user's own robot runs on the simulation thread, and may count on the usual stack. */
    size_t stack_bytes = node->config.session.robot_callback != NULL ? 0 : THREAD_STACK_BYTES;
    bool started =
        thread_start(&node->threads[node->thread_count], name, stack_bytes, run, argument, error);
    node->thread_count += started;
    return started;
}

static bool open_sockets(struct node *node, struct error *error)
{
    struct sockets *sockets = &node->sockets;
    node->config.udp.is_unicast = node->config.protocol->transport == TRANSPORT_UNICAST;
    node->config.udp.ignores_marks = !node->config.meters_arrivals;
    if (node->config.protocol->transport != TRANSPORT_STREAMS) {
        return udp_open(&sockets->udp, &node->config.udp, error);
    }
    sockets->udp = (struct udp_socket){.fd = -1, .config = node->config.udp};
    sockets->streams = REGION_ARRAY(&node->region, struct stream_table, 1);
    if (sockets->streams == NULL) {
        return FAIL(error, "out of memory");
    }
    sockets->streams->dscp = sockets->udp.config.dscp;
    bool opened = stream_table_open(sockets->streams, sockets->udp.config.local, error);
    sockets->udp.config.local = sockets->streams->local;
    return opened;
}

static bool assemble(struct node *node, struct error *error)
{
    const struct node_config *config = &node->config;
    struct channels *channels = &node->channels;
    if (!open_sockets(node, error)) {
        return false;
    }
    node->config.session.own_port = endpoint_port(node->sockets.udp.config.local);
    node->config.session.names = &node->simulation.names;
    open_channels(channels, &node->region);
    channels->own_address = node->sockets.udp.config.interface.address;
    retransmitter_init(&node->retransmitter, channels, &node->region, &node->sockets.udp,
                       session_set_timers_max(config));
    node->retransmitter.sender.meter = config->meter;
    if (!receiver_init(&node->receiver, channels, &node->region, &node->sockets, config, error) ||
        !simulation_init(&node->simulation, channels, &node->region, &node->sockets, config,
                         error)) {
        return false;
    }
    if (config->meters_arrivals) {
        node->simulation.sender.meters_own_as = &channels->own_address;
        node->retransmitter.sender.meters_own_as = &channels->own_address;
    }
    channels->tick_ns = NS_PER_S / config->tick_hz;
    uint64_t now_ns = clock_now_ns();
    channels->first_tick_ns = config->idle == IDLE_BATCH ? channels_shared_tick_ns(channels, now_ns)
                                                         : now_ns + channels->tick_ns;
    latency_meter_init(&node->simulation.latency_meter, channels->tick_ns, clock_now_ns());
    if (!spawn(node, "receive", receiver_run, &node->receiver, error)) {
        return false;
    }
    node->simulation.receiver = node->threads[0];
    return spawn(node, "simulation", simulation_run, &node->simulation, error) &&
           spawn(node, "retransmit", retransmitter_run, &node->retransmitter, error);
}

/* Threads inherit their creator's processors. */
static bool assemble_on_its_processors(struct node *node, struct error *error)
{
    struct processor_set own = {0};
    if (processor_set_count(&node->config.cpus) > 0 && processor_set_read(&own) &&
        !processor_set_apply(&node->config.cpus)) {
        return FAIL(error, "cannot keep to --cpus: %s", strerror(errno));
    }
    bool is_assembled = assemble(node, error);
    processor_set_apply(&own);
    return is_assembled;
}

struct node *node_start(const struct node_config *config, struct error *error)
{
    struct region region = {0};
    struct node *node = REGION_ARRAY(&region, struct node, 1);
    if (node == NULL) {
        error_set(error, "out of memory");
        return NULL;
    }
    node->region = region;
    node->config = *config;
    node->receiver.wake_fd = -1;
    if (!assemble_on_its_processors(node, error)) {
        node_stop(node, NULL);
        return NULL;
    }
    return node;
}

void node_maintain(struct node *node)
{
    snapshot_store_reclaim(&node->channels.snapshots);
}

struct node_hearing node_hearing(struct node *node)
{
    const _Atomic uint64_t *counts = node->simulation.counters.of;
    struct node_hearing hearing = {
        .player_ns = node_view(node)->remote_heard_ns,
        .machine_ns = node->receiver.other_machine_heard_ns,
        .hears_strangers = counts[COUNT_UNAUTHENTIC] + counts[COUNT_REPLAYED] > 0,
    };
    node_release_view(node);
    return hearing;
}

void node_socket_has_moved(struct node *node)
{
    node->channels.own_address = node->sockets.udp.config.interface.address;
}

bool node_move_server(struct node *node, const struct interface *interface, struct error *error)
{
    struct sockets *sockets = &node->sockets;
    struct udp_config moved = sockets->udp.config;
    moved.interface = *interface;
    if (endpoint_address(moved.local) != 0 && endpoint_address(moved.local) != interface->address) {
        moved.local = endpoint_of(interface->address, endpoint_port(moved.local));
        if (!(sockets->streams != NULL
                  ? stream_table_listen_at(sockets->streams, moved.local, error)
                  : udp_reopen(&sockets->udp, &moved, error))) {
            return false;
        }
    }
    sockets->udp.config.interface = moved.interface;
    sockets->udp.config.local = moved.local;
    node_socket_has_moved(node);
    return true;
}

bool node_has_run_short(const struct node *node, struct error *error)
{
    int cause = node->channels.is_out_of_memory ? ENOMEM
                : node->sockets.streams != NULL ? node->sockets.streams->shortage
                                                : 0;
    if (cause != 0) {
        error_set(error, "a node cannot go on: %s", strerror(cause));
    }
    return cause != 0;
}

bool node_has_lost_relay(const struct node *node)
{
    return session_set_first(&node->simulation.sessions)->relay_link.is_lost;
}

void node_input(struct node *node, struct input input)
{
    while (!input_ring_push(&node->channels.inputs, input) && node_phase(node) < PHASE_LEFT) {
        clock_sleep(NS_PER_MS);
    }
    wakeup_signal(&node->channels.simulation_wakeup);
}

bool node_next_event(struct node *node, struct event *event)
{
    return event_ring_pop(&node->channels.events, event);
}

const struct snapshot *node_view(struct node *node)
{
    return snapshot_store_acquire(&node->channels.snapshots);
}

void node_release_view(struct node *node)
{
    snapshot_store_release(&node->channels.snapshots);
}

void node_visit_views(struct node *node, void (*visitor)(void *, const struct snapshot *),
                      void *context)
{
    struct channels *channels = &node->channels;
    struct view_request *request = &channels->view_request;
    request->visit = (struct view_visit){visitor, context, 0};
    request->is_open = node->simulation.sessions.count > 1;
    wakeup_signal(&channels->simulation_wakeup);
    while (request->is_open && !channels->simulation_has_ended) {
        wakeup_wait(&request->answered, clock_now_ns() + channels->tick_ns);
    }
    if (request->visit.visited == 0) {
        visitor(context, node_view(node));
        node_release_view(node);
    }
}

enum phase node_phase(const struct node *node)
{
    return atomic_load(&node->channels.phase);
}

void node_add_counts(const struct node *node, struct counts *into)
{
    counts_add_live(into, &node->receiver.counters);
    counts_add_live(into, &node->simulation.counters);
    counts_add_live(into, &node->retransmitter.counters);
    into->of[COUNT_DROPPED_SOCKET] += udp_kernel_drops(&node->sockets.udp);
}

bool node_has_read_all(const struct node *node)
{
    return node->sockets.streams != NULL ||
           (udp_is_drained(&node->sockets.udp) && receiver_is_between_reads(&node->receiver));
}

uint64_t node_cpu_ns(const struct node *node)
{
    uint64_t total_ns = 0;
    for (size_t i = 0; i < node->thread_count; i++) {
        clockid_t clock;
        total_ns += pthread_getcpuclockid(node->threads[i], &clock) == 0 ? clock_read_ns(clock) : 0;
    }
    return total_ns;
}

struct udp_socket *node_socket(struct node *node)
{
    return &node->sockets.udp;
}

static void stop_threads(struct node *node)
{
    atomic_store(&node->channels.stopping, true);
    receiver_wake(&node->receiver);
    wakeup_signal(&node->channels.simulation_wakeup);
    wakeup_signal(&node->channels.timer_wakeup);
    for (size_t i = node->thread_count; i > 0; i--) { /* the simulation refers to the receiver */
        pthread_join(node->threads[i - 1], NULL);
    }
    node->thread_count = 0;
}

void node_halt(struct node *node, struct rejection_log *into)
{
    const struct delivery *delivery = session_set_first(&node->simulation.sessions);
    stop_threads(node);
    explainer_report(&delivery->explainer, delivery->protocol, delivery->session, into);
}

/* What a stopped node left in its ring and its socket, oldest first, may be its worst backlog. */
static void time_unread_packets(struct node *node)
{
    struct latency_meter *meter = &node->simulation.latency_meter;
    meter->backlog.is_timed_from_read = node->sockets.streams != NULL;
    for (bool is_overdue = node->sockets.streams == NULL; is_overdue;) {
        struct receive_buffer unread = {.bytes = node->receiver.discard};
        is_overdue =
            (receive_buffer_ring_pop(&node->channels.receive_buffers, &unread) ||
             receive_buffers_read(node->sockets.udp.fd, &unread, 1) > 0) &&
            latency_meter_left_unread(meter, unread.arrived_ns, receive_buffer_datagrams(&unread));
    }
}

void node_stop(struct node *node, struct measures *into)
{
    if (into == NULL) {
        stop_threads(node);
    } else {
        node_halt(node, &into->rejections);
        node_add_counts(node, &into->counts);
        time_unread_packets(node);
        latency_meter_report(&node->simulation.latency_meter, into);
    }
    simulation_destroy(&node->simulation);
    receiver_destroy(&node->receiver);
    udp_close(&node->sockets.udp);
    if (node->sockets.streams != NULL) {
        stream_table_close(node->sockets.streams);
    }
    region_release(&node->region);
}

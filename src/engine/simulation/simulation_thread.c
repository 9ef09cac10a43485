/* The simulation thread's duty cycle: packets, expiries, input, the tick, then everything out. */
#include "engine/simulation/simulation_thread.h"

#include "base/text/note.h"
#include "engine/thread.h"
#include "net/clock.h"

#include <sched.h>

#define STREAM_SAMPLE_NS (200 * NS_PER_MS)

/*
 * While reads come less than DENSE_NS apart, updates are gathered for GATHER_NS and applied
 * together. They wait in the socket, which wakes no thread for each. But a node that has had to
 * answer within ASKED_LATELY_NS has them wait in the ring, where any packet that may want an answer
 * ends the wait.
 */
#define DENSE_NS (50 * NS_PER_US)
#define ASKED_LATELY_NS (5 * NS_PER_S)

enum {
    PACKETS_PER_CYCLE = 1024, /* a flood may hold up a tick or an answer by these and two reads */
    DENSE_READS = 4,          /* in a row, before the first nap */
};

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    struct simulation *simulation = driver;
    const struct tap *tap = &simulation->config->tap;
    if (tap->on_sent != NULL) {
        tap->on_sent(tap->context, bytes, length);
    }
    if (tap->on_wire != NULL && to != EVERYONE) {
        tap->on_wire(tap->context,
                     &(struct datagram){bytes, length,
                                        session_set_first(&simulation->sessions)->reader.address,
                                        to, clock_now_ns()});
    }
    if (simulation->is_repeating) {
        simulation->is_repeating = false;
        delay_sampler_on_repeat(&simulation->delays, bytes, length);
    }
    if (simulation->streams.table != NULL) {
        stream_writer_add(&simulation->streams, to, bytes, length);
    } else {
        sender_add(&simulation->sender, to, bytes, length);
    }
}

static endpoint on_connect(void *driver, endpoint to)
{
    return stream_writer_connect(&((struct simulation *)driver)->streams, to);
}

static void on_close(void *driver, endpoint stream)
{
    stream_writer_close(&((struct simulation *)driver)->streams, stream);
}

static void flush(struct simulation *simulation)
{
    sender_flush(&simulation->sender);
    stream_writer_flush(&simulation->streams);
}

static void on_arm(void *driver, const struct timer *timer)
{
    timer_outbox_put(&((struct simulation *)driver)->timers,
                     &(struct timer_command){.arm = true, .timer = *timer});
}

static void on_cancel(void *driver, uint32_t token)
{
    timer_outbox_put(&((struct simulation *)driver)->timers,
                     &(struct timer_command){.timer.token = token});
}

static void on_notify(void *driver, const struct event *event)
{
    struct simulation *simulation = driver;
    if (event->kind == EVENT_CONFIRMED) {
        histogram_record(&simulation->latency_meter.timings_ns[TIMING_CONFIRM], event->elapsed_ns,
                         1);
    }
    counters_add(&simulation->counters, COUNT_EVENTS_ABANDONED, event_is_abandonment(event));
    counters_add(&simulation->counters, COUNT_ROUNDS, event->kind == EVENT_ROUND);
    simulation->is_repeating = event->kind == EVENT_REPEATED && simulation->sender.bundle_size == 0;
    traffic_meter_add(simulation->config->meter, TOTAL_REPEATED, simulation->is_repeating);
    score_source_on_event(&simulation->scores, event);
    if (simulation->config->tap.on_event != NULL) {
        simulation->config->tap.on_event(simulation->config->tap.context, event);
    }
    if ((simulation->config->events_wanted & EVENT_BIT(event->kind)) &&
        !event_ring_push(&simulation->channels->events,
                         name_book_complete(&simulation->names, *event))) {
        counters_add(&simulation->counters, COUNT_EVENTS_DROPPED, 1);
    }
}

/* A server names its own players, since it knows their addresses. */
static void fill_in_names(const struct simulation *simulation, struct snapshot *snapshot)
{
    const struct protocol *protocol = simulation->config->protocol;
    if (protocol->transport == TRANSPORT_GROUP || protocol->server != NULL) {
        name_book_fill(&simulation->names, protocol_lacks_names(protocol), snapshot);
    }
}

/* The phase is told only with its snapshot, so a reader that sees the one finds the other. */
static void publish(struct simulation *simulation, uint64_t now_ns)
{
    struct channels *channels = simulation->channels;
    struct snapshot *snapshot =
        snapshot_store_take(&channels->snapshots, view_survey_players_known(&simulation->survey));
    if (snapshot != NULL) {
        view_survey_describe_node(&simulation->survey, snapshot, now_ns);
        fill_in_names(simulation, snapshot);
        score_source_on_view(&simulation->scores, snapshot);
        enum phase phase = snapshot->phase;
        snapshot_store_publish(&channels->snapshots, snapshot);
        atomic_store(&channels->phase, phase);
        simulation->next_snapshot_ns = now_ns + simulation->config->snapshot_interval_ns;
    }
}

/*
 * A lone player's packets tell the node nothing new, so it takes them without being woken. In a
 * private game they are not filtered, so that a replay of them is seen and counted.
 */
static void filter_own_packets(struct simulation *simulation, struct udp_socket *udp)
{
    const struct node_config *config = simulation->config;
    const struct protocol *protocol = config->protocol;
    uint64_t sender = protocol->lone_sender != NULL && simulation->sessions.count == 1
                          ? protocol->lone_sender(session_set_first(&simulation->sessions)->session)
                          : 0;
    if (sender != 0 && !config->needs_own_packets && config->idle != IDLE_BATCH &&
        !udp->config.bundles && !udp->config.has_key && udp->config.relay == 0 &&
        udp_filter_own(udp, protocol->sequences.sender_at, sender)) {
        delay_line_init(&simulation->own_copies, simulation->region, DELAY_LINE_MAX);
        simulation->sender.own_copies = &simulation->own_copies;
    }
}

static void sample_delays(struct simulation *simulation)
{
    const struct node_config *config = simulation->config;
    struct delay_sampler *sampler = &simulation->delays;
    delay_sampler_init(sampler, simulation->region, config->delays, config->scores.node,
                       config->protocol->sequences);
    simulation->sender.on_sending = config->delays != NULL ? delay_sampler_on_sending : NULL;
    simulation->sender.context = sampler;
    session_set_first(&simulation->sessions)->sampler = sampler->arrivals != NULL ? sampler : NULL;
}

bool simulation_init(struct simulation *simulation, struct channels *channels,
                     struct region *region, struct sockets *sockets,
                     const struct node_config *config, struct error *error)
{
    simulation->channels = channels;
    simulation->config = config;
    simulation->region = region;
    simulation->scores = config->scores;
    timer_outbox_init(&simulation->timers, region, session_set_timers_max(config));
    sender_init(&simulation->sender, &sockets->udp, &simulation->counters);
    simulation->sender.meter = config->meter;
    simulation->pacer =
        (struct load_pacer){.order = config->load, .robots = config->session.robots};
    struct host host = {simulation, on_send, on_arm, on_cancel, on_notify, on_connect, on_close};
    session_set_init(&simulation->sessions, region, config, &sockets->udp.config, &host,
                     &simulation->counters, &simulation->latency_meter);
    view_survey_init(&simulation->survey, region, &simulation->sessions);
    if (region->failed) {
        return FAIL(error, "out of memory");
    }
    struct delivery *first = session_set_first(&simulation->sessions);
    first->own_address = &channels->own_address;
    sample_delays(simulation);
    if (sockets->streams != NULL) {
        stream_writer_init(&simulation->streams, region, sockets->streams, &simulation->counters);
        simulation->streams.meter = config->meter;
        first->streams = &simulation->streams;
    }
    if (region->failed) {
        return FAIL(error, "out of memory");
    }
    if (!relay_link_join(&first->relay_link, &sockets->udp, config->protocol->name, RELAY_GAME,
                         error)) {
        return false;
    }
    uint64_t now_ns = clock_now_ns();
    if (!session_set_create(&simulation->sessions, now_ns, error)) {
        return false;
    }
    filter_own_packets(simulation, &sockets->udp);
    publish(simulation, now_ns);
    return !region->failed || FAIL(error, "out of memory");
}

void simulation_destroy(struct simulation *simulation)
{
    if (simulation->sessions.count > 0) {
        relay_link_leave(&session_set_first(&simulation->sessions)->relay_link);
    }
    session_set_destroy(&simulation->sessions);
}

static void choose_where_to_gather(struct simulation *simulation, uint64_t now_ns)
{
    bool in_socket = simulation->dense_reads >= DENSE_READS && simulation->streams.table == NULL &&
                     now_ns - simulation->answered_ns >= ASKED_LATELY_NS;
    if (in_socket != simulation->channels->gathers_in_socket) {
        simulation->channels->gathers_in_socket = in_socket;
    }
}

static uint32_t apply_packets(struct simulation *simulation, uint64_t now_ns)
{
    struct channels *channels = simulation->channels;
    uint32_t packets = session_set_release_delayed(&simulation->sessions, now_ns);
    struct receive_buffer next;
    struct receive_buffer first = {0};
    for (bool has_next = receive_buffer_ring_pop(&channels->receive_buffers, &next); has_next;) {
        struct receive_buffer received = next;
        first = first.bytes != NULL ? first : received;
        bool is_dense = elapsed(simulation->last_arrival_ns, received.arrived_ns) < DENSE_NS;
        simulation->dense_reads = is_dense ? simulation->dense_reads + 1 : 0;
        simulation->last_arrival_ns = received.arrived_ns;
        has_next = packets < PACKETS_PER_CYCLE &&
                   receive_buffer_ring_pop(&channels->receive_buffers, &next);
        packets += session_set_take(&simulation->sessions, &received, next.bytes, now_ns);
        receive_room_ring_push(&channels->free_buffers, received.room);
    }
    if (packets > 0) {
        uint64_t applied_ns = clock_now_ns();
        uint64_t sent_before = simulation->counters.of[COUNT_SENT];
        flush(simulation); /* answers first, bookkeeping after */
        if (first.bytes != NULL && simulation->counters.of[COUNT_SENT] > sent_before) {
            simulation->dense_reads = 0;
            simulation->answered_ns = now_ns;
            latency_meter_answered(
                &simulation->latency_meter,
                (uint64_t[]){first.arrived_ns, first.read_ns, now_ns, applied_ns, clock_now_ns()});
        }
        latency_meter_applied(&simulation->latency_meter, applied_ns);
        choose_where_to_gather(simulation, now_ns);
    }
    return packets;
}

static void take_own_copies(struct simulation *simulation, uint64_t now_ns)
{
    for (struct held copy; delay_line_pop(&simulation->own_copies, now_ns, &copy);) {
        session_set_take_own(&simulation->sessions, copy.bytes, copy.length, now_ns);
        flush(simulation);
    }
}

static void apply_timers_and_input(struct simulation *simulation, uint64_t now_ns)
{
    for (struct expiry expiry; expiry_ring_pop(&simulation->channels->expiries, &expiry);) {
        session_set_on_timer(&simulation->sessions, expiry.token, now_ns);
    }
    for (struct input input; input_ring_pop(&simulation->channels->inputs, &input);) {
        if (input.action == ACTION_SETTLE) {
            simulation->survey.is_hurried = true;
        }
        if (input.action == ACTION_LEAVE && !simulation->leaving) {
            publish(simulation, now_ns);
            simulation->leaving = true;
            simulation->next_tick_ns = now_ns;
        }
        session_set_on_input(&simulation->sessions, &input, now_ns);
    }
}

/* Only a ramp asks, and hundreds of nodes would otherwise contend for the meter at every tick. */
static void meter_waits(struct simulation *simulation)
{
    const struct backlog *backlog = &simulation->latency_meter.backlog;
    struct traffic_meter *meter = simulation->pacer.per_s > 0 ? simulation->config->meter : NULL;
    traffic_meter_add(meter, TOTAL_TIMED, backlog->timed - simulation->metered_waits.timed);
    traffic_meter_add(meter, TOTAL_OVERDUE, backlog->overdue - simulation->metered_waits.overdue);
    simulation->metered_waits = *backlog;
}

/*
 * Ticks that were missed are counted as late and not made up: the rules go by time, not by ticks.
 */
static void tick(struct simulation *simulation, uint64_t now_ns)
{
    struct channels *channels = simulation->channels;
    uint64_t began_ns = clock_now_ns();
    uint64_t missed = (began_ns - simulation->next_tick_ns) / channels->tick_ns;
    affinity_on_tick(&simulation->affinity, began_ns - simulation->next_tick_ns, began_ns);
    simulation->next_tick_ns += (missed + 1) * channels->tick_ns;
    counters_add(&simulation->counters, COUNT_TICKS, missed + 1);
    counters_add(&simulation->counters, COUNT_TICKS_LATE, missed);
    traffic_meter_add(simulation->config->meter, TOTAL_LATE_TICKS, missed);
    meter_waits(simulation);
    if (now_ns >= simulation->next_sample_ns) {
        simulation->next_sample_ns = now_ns + STREAM_SAMPLE_NS;
        stream_writer_sample(&simulation->streams);
    }

    struct note news;
    if (relay_link_poll(&session_set_first(&simulation->sessions)->relay_link, now_ns, &news)) {
        host_notice(&simulation->sessions.host, "%s", news.text);
    }

    if (name_feed_read(simulation->config->names, &simulation->names, &simulation->names_version)) {
        simulation->next_snapshot_ns = now_ns;
    }
    struct input order = {.action = score_source_next_order(&simulation->scores)};
    if (order.action != ACTION_NONE) {
        session_set_on_input(&simulation->sessions, &order, now_ns);
    }
    enum phase phase = session_set_on_tick(&simulation->sessions, now_ns);
    flush(simulation);
    take_own_copies(simulation, now_ns);
    view_survey_on_tick(&simulation->survey, now_ns);
    if (simulation->leaving) {
        simulation->has_left = phase >= PHASE_LEFT;
        atomic_store(&channels->phase, phase);
    } else if (now_ns >= simulation->next_snapshot_ns || phase != atomic_load(&channels->phase)) {
        publish(simulation, now_ns);
    }
    if (simulation->region->failed) {
        channels->is_out_of_memory = true;
    }
    latency_meter_ticked(&simulation->latency_meter, began_ns, clock_now_ns());
}

static void send_load(struct simulation *simulation, uint64_t now_ns)
{
    const _Atomic uint64_t *count = simulation->counters.of;
    uint32_t due =
        load_pacer_due(&simulation->pacer, count[COUNT_SENT] + count[COUNT_DROPPED_SEND], now_ns);
    if (load_pacer_follow_rest(&simulation->pacer)) {
        session_set_rest_robots(&simulation->sessions, simulation->pacer.rests_robots);
    }
    if (due > 0) {
        session_set_send_updates(&simulation->sessions, due, now_ns);
    }
}

static void answer_view_request(struct simulation *simulation, uint64_t now_ns)
{
    struct view_request *request = &simulation->channels->view_request;
    if (!atomic_load_explicit(&request->is_open, memory_order_acquire)) {
        return;
    }
    if (view_survey_visit_some(&simulation->survey, &request->visit, now_ns)) {
        atomic_store_explicit(&request->is_open, false, memory_order_release);
        wakeup_signal(&request->answered);
    } else {
        wakeup_signal(&simulation->channels->simulation_wakeup);
    }
}

/* Returns how many packets it applied. */
static uint32_t cycle(struct simulation *simulation)
{
    uint64_t now_ns = clock_now_ns();
    uint32_t packets = apply_packets(simulation, now_ns);
    apply_timers_and_input(simulation, now_ns);
    if (now_ns >= simulation->next_tick_ns) {
        tick(simulation, now_ns);
    }
    send_load(simulation, now_ns);
    flush(simulation);
    take_own_copies(simulation, now_ns);
    if (timer_outbox_flush(&simulation->timers, &simulation->channels->timer_commands)) {
        wakeup_signal(&simulation->channels->timer_wakeup);
    }
    answer_view_request(simulation, now_ns);
    return packets;
}

static void idle(struct simulation *simulation, bool had_packets)
{
    uint64_t delayed_ns = simulation->sessions.delayed_ns;
    if (simulation->config->idle == IDLE_SPIN) {
        sched_yield();
    } else if (delayed_ns == NEVER || delayed_ns > clock_now_ns()) {
        uint64_t due_ns = MIN(simulation->next_tick_ns, delayed_ns);
        if (simulation->config->idle == IDLE_BATCH) { /* a tick that has a read waits for it */
            bool has_read = simulation->next_tick_ns >= simulation->channels->next_read_ns;
            due_ns = has_read ? NEVER : simulation->next_tick_ns;
        }
        due_ns = MIN(due_ns, load_pacer_next_ns(&simulation->pacer));
        struct wakeup *wakeup = &simulation->channels->simulation_wakeup;
        if (had_packets && simulation->dense_reads >= DENSE_READS &&
            !simulation->channels->gathers_in_socket && simulation->config->idle == IDLE_BLOCK) {
            wakeup_nap(wakeup, MIN(due_ns, clock_now_ns() + GATHER_NS));
        } else {
            wakeup_wait(wakeup, due_ns);
        }
    }
}

void *simulation_run(void *argument)
{
    struct simulation *simulation = argument;
    simulation->next_tick_ns = simulation->channels->first_tick_ns;
    affinity_start(&simulation->affinity, simulation->receiver, simulation->config->idle,
                   simulation->config->first_cpu, clock_now_ns());
    while (channels_are_open(simulation->channels) && !simulation->has_left) {
        uint32_t packets = cycle(simulation);
        if (packets < PACKETS_PER_CYCLE) { /* a short batch has emptied the ring */
            idle(simulation, packets > 0);
        } else {
            simulation->affinity.full_cycles++;
        }
    }
    simulation->channels->simulation_has_ended = true;
    counters_add(&simulation->counters, COUNT_WAKEUPS_SIMULATION, thread_wakeups());
    counters_add(&simulation->counters, COUNT_INJECTED_LOSS,
                 session_set_count_delayed(&simulation->sessions));
    return NULL;
}

/* The side channel's socket, with its seals and injected faults, and readings of the meter. */
#include "run/side_channel_monitor.h"

#include "control/side_channel/announcer.h"
#include "engine/relay_link.h"
#include "net/address.h"
#include "net/batch_sender.h"
#include "net/clock.h"
#include "net/delay_line.h"
#include "net/entropy.h"
#include "net/interfaces/link_watch.h"
#include "net/relayed_reads.h"
#include "run/own_listing.h"

#include <poll.h>
#include <sys/mman.h>

#define READING_INTERVAL_NS (100 * NS_PER_MS)
#define BUSY_INTERVAL_NS (10 * NS_PER_MS) /* during a ramp */
#define RETRY_NS (700 * NS_PER_US)        /* for a reading with nothing left in a socket */

enum {
    DATAGRAMS_PER_POLL = 512, /* so that a flood cannot hold up the render thread */
    DATAGRAMS_DELAYED = 16384,
    RETRIES_MAX = 30,
    PLAIN_DATAGRAMS_TO_TELL = 8, /* a newer peer has spoken long before, in its discovery */
};

struct shared {
    struct traffic_meter meter;
    struct load_order load;
};

struct monitor {
    struct region region;
    struct shared *shared;
    uint64_t started_ns;
    uint64_t slept_before_ns;
    struct node_group *node_group;

    bool is_open;
    struct error trouble;
    struct udp_socket udp;
    struct link_watch link;
    struct relay_link relay_link;
    uint64_t remote_heard_ns;
    struct counters counters;
    struct sender sender;
    struct seal_checker seals;
    struct faults faults;
    struct fault_state fault_state;
    struct delay_line delayed;
    uint8_t buffer[RECEIVE_BUFFER_BYTES];

    struct side_channel channel;
    struct announcer announcer;
    struct match_driver matches;
    struct traffic_reading reading;
    uint64_t reading_due_ns;
    uint32_t retries;
    bool has_ramp;
    struct ramp ramp;
};

struct monitor *monitor_create(struct error *error)
{
    struct region region = {0};
    struct monitor *monitor = REGION_ARRAY(&region, struct monitor, 1);
    struct shared *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    if (monitor == NULL || shared == MAP_FAILED) {
        if (shared != MAP_FAILED) {
            munmap(shared, sizeof *shared);
        }
        region_release(&region);
        error_set(error, "out of memory");
        return NULL;
    }
    monitor->region = region;
    monitor->shared = shared;
    monitor->udp.fd = -1;
    monitor->started_ns = NEVER;
    monitor->announcer.due_ns = NEVER;
    return monitor;
}

void monitor_destroy(struct monitor *monitor)
{
    if (monitor != NULL) {
        relay_link_leave(&monitor->relay_link);
        udp_close(&monitor->udp);
        match_driver_release(&monitor->matches);
        munmap(monitor->shared, sizeof *monitor->shared);
        region_release(&monitor->region);
    }
}

void monitor_equip(struct monitor *monitor, struct node_config *config)
{
    config->meter = &monitor->shared->meter;
    config->meters_arrivals = true;
    config->load = &monitor->shared->load;
    monitor->shared->load.robots = config->session.robots;
    monitor->started_ns = clock_now_ns();
    monitor->slept_before_ns = clock_slept_ns();
}

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    struct monitor *monitor = driver;
    if (monitor->udp.fd >= 0) {
        sender_add(&monitor->sender, to, bytes, length);
        sender_flush(&monitor->sender);
    }
}

/* Beside a broadcast game it broadcasts too. Beside a server on this machine it stays here. */
static bool open_socket(struct monitor *monitor, const struct node_config *config,
                        struct error *error)
{
    ip_address game = endpoint_address(config->udp.group);
    bool is_on_group = config->protocol->transport == TRANSPORT_GROUP ||
                       config->protocol->transport == TRANSPORT_RELAY;
    struct udp_config udp = config->udp;
    udp.group = side_group(game, is_on_group && !address_is_multicast(game));
    udp.other_group =
        udp.other_group != 0 ? endpoint_address(side_group(udp.other_group, false)) : 0;
    udp.is_unicast = false;
    udp.padded_size = 0;
    udp.bundles = false;
    udp.no_offload = true;
    udp.may_roam = udp.may_roam && udp.relay != 0;
    if (address_is_loopback(game) &&
        !interface_choose(&udp.interface, "lo", endpoint_address(udp.group), error)) {
        return false;
    }
    if (is_on_group && udp.group == config->udp.group) {
        return FAIL(error, "the game itself is on its port, %d", SIDE_PORT);
    }
    if (udp_open(&monitor->udp, &udp, error) &&
        !relay_link_join(&monitor->relay_link, &monitor->udp, config->protocol->name, RELAY_SIDE,
                         error)) {
        monitor->relay_link.udp = NULL;
        udp_close(&monitor->udp);
    }
    return monitor->udp.fd >= 0;
}

bool monitor_open(struct monitor *monitor, const struct node_config *config, bool speaks,
                  struct error *error)
{
    if (monitor->is_open) {
        return true;
    }
    monitor->udp.config = config->udp;
    if (!open_socket(monitor, config, &monitor->trouble)) {
        error_prefix(&monitor->trouble, "there is no side channel, so round trips stay unknown");
    } else {
        monitor->trouble.text[0] = '\0';
    }
    struct side_config side = {.protocol = config->protocol,
                               .game = config->udp.group,
                               .own_address = monitor->udp.config.interface.address,
                               .speaks = speaks,
                               .datagram_size = config->udp.padded_size,
                               .hosts_max = HOSTS_MAX,
                               .identity_seed = entropy_next()};
    side_channel_init(&monitor->channel, &monitor->region, &side,
                      &(struct host){.driver = monitor, .send = on_send}, clock_now_ns());
    sender_init(&monitor->sender, &monitor->udp, &monitor->counters);
    monitor->faults = config->faults;
    monitor->fault_state.random = random_seeded(hash_fold(config->session.seed, 's'));
    if (faults_any(&monitor->faults)) {
        delay_line_init(&monitor->delayed, &monitor->region, DATAGRAMS_DELAYED);
    }
    if (config->udp.has_key) {
        seal_checker_init(&monitor->seals, &monitor->region, &config->udp.key,
                          clock_wall_ns() / NS_PER_MS);
    }
    monitor->is_open = !monitor->region.failed;
    return monitor->is_open || FAIL(error, "out of memory");
}

const char *monitor_trouble(const struct monitor *monitor)
{
    return monitor->trouble.text;
}

void monitor_watch(struct monitor *monitor, struct node_group *node_group)
{
    monitor->node_group = node_group;
    monitor->channel.started_ns = monitor->started_ns;
    monitor->channel.listening_ns = clock_now_ns();
}

struct side_channel *monitor_channel(struct monitor *monitor)
{
    return &monitor->channel;
}

struct match_driver *monitor_matches(struct monitor *monitor)
{
    return &monitor->matches;
}

/* A query is never sealed, so that anyone can learn that a private game exists. */
static void tell_announcer(struct monitor *monitor, const struct packet *packet, bool is_authentic)
{
    struct side_channel *channel = &monitor->channel;
    struct side_datagram datagram;
    bool has_a_game =
        channel->status.serves ||
        (channel->config.protocol->transport == TRANSPORT_GROUP && channel->config.speaks);
    if (has_a_game && monitor->node_group != NULL &&
        side_decode(packet->bytes, packet->length, &datagram) &&
        (is_authentic || datagram.has_query)) {
        announcer_on_datagram(&monitor->announcer, channel, &datagram, clock_now_ns());
    }
}

static void announce(struct monitor *monitor)
{
    struct side_channel *channel = &monitor->channel;
    struct side_announcement announcements[LISTINGS_MAX];
    uint32_t count = own_listings(monitor->node_group, channel->config.protocol, announcements);
    monitor->announcer.due_ns = NEVER;
    for (uint32_t i = 0; i < count && channel->status.stage != SIDE_GONE; i++) {
        uint8_t bytes[SIDE_DATAGRAM_MAX];
        on_send(monitor, EVERYONE, bytes,
                announcer_write(&monitor->announcer, channel, &announcements[i], bytes,
                                clock_now_ns()));
        if (monitor->udp.config.has_key) {
            struct side_announcement public = own_listing_in_public(&announcements[i]);
            socket_send(
                monitor->udp.fd, monitor->udp.config.group, bytes,
                announcer_write(&monitor->announcer, channel, &public, bytes, clock_now_ns()));
        }
    }
}

static void deliver(struct monitor *monitor, struct packet packet, uint64_t arrived_ns)
{
    if (monitor->udp.config.has_key) {
        if (seal_check(&monitor->seals, packet.bytes, packet.length, clock_wall_ns() / NS_PER_MS) !=
            SEAL_GOOD) {
            tell_announcer(monitor, &packet, false);
            return;
        }
        packet.length -= SEAL_BYTES;
    } else if (seal_is_present(packet.bytes, packet.length)) {
        return;
    }
    enum verdict verdict = side_channel_on_packet(&monitor->channel, &packet, arrived_ns);
    if (verdict == VERDICT_IGNORED) {
        tell_announcer(monitor, &packet, true);
        match_driver_on_packet(&monitor->matches, &monitor->channel, &packet);
    } else if (verdict == VERDICT_APPLIED) {
        bool is_remote = endpoint_address(packet.from) != monitor->channel.paths.own_address;
        monitor->remote_heard_ns = is_remote ? arrived_ns : monitor->remote_heard_ns;
        monitor->reading_due_ns = 0;
        monitor->retries = 0;
    }
}

static void impair(struct monitor *monitor, const struct receive_buffer *received)
{
    struct packet packet = {.bytes = received->bytes,
                            .length = received->length - received->trailer_bytes,
                            .from = received->from};
    if (!faults_any(&monitor->faults)) {
        deliver(monitor, packet, received->arrived_ns);
        return;
    }
    uint64_t delays_ns[2];
    for (unsigned left = faults_judge(&monitor->faults, &monitor->fault_state, delays_ns); left > 0;
         left--) {
        delay_line_push(&monitor->delayed,
                        (struct held){.due_ns = received->arrived_ns + delays_ns[left - 1],
                                      .from = packet.from,
                                      .length = (uint32_t)packet.length,
                                      .bytes = packet.bytes});
    }
}

/* The socket has no offload, so each read is one datagram. */
static void receive(struct monitor *monitor)
{
    for (int i = 0; i < DATAGRAMS_PER_POLL && monitor->udp.fd >= 0; i++) {
        struct receive_buffer received = {.bytes = monitor->buffer};
        struct receive_buffer run;
        if (receive_buffers_read(monitor->udp.fd, &received, 1) == 0) {
            break;
        }
        enum run_kind kind = read_next_run(&received, monitor->udp.config.relay, &run);
        if (kind == RUN_GAME) {
            impair(monitor, &run);
        } else if (kind == RUN_CONTROL) {
            relay_link_on_datagram(&monitor->relay_link, run.bytes, run.length, clock_now_ns());
        }
    }
    uint64_t now_ns = clock_now_ns();
    for (struct held held; delay_line_pop(&monitor->delayed, now_ns, &held);) {
        deliver(monitor, (struct packet){held.bytes, held.length, held.from}, held.due_ns);
    }
}

static void read_node(struct node *node, struct traffic_reading *reading)
{
    reading->is_complete = reading->is_complete && node_has_read_all(node);
    reading->dropped_socket += node_socket(node)->fd >= 0 ? udp_kernel_drops(node_socket(node)) : 0;
}

static void take_reading(struct monitor *monitor)
{
    struct traffic_reading *reading = &monitor->reading;
    struct node_group *node_group = monitor->node_group;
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

/* A group's socket may move to another interface, and the side channel goes with it. */
static void follow_game(struct monitor *monitor, uint64_t now_ns)
{
    struct note ignored; /* the game's own socket tells the user */
    if (monitor->udp.config.relay != 0) {
        relay_link_poll(&monitor->relay_link, now_ns, &ignored);
        return;
    }
    if (monitor->node_group != NULL && monitor->node_group->count > 0 &&
        monitor->channel.config.protocol->transport == TRANSPORT_GROUP) {
        const struct udp_config *game = &node_socket(monitor->node_group->nodes[0])->config;
        if (game->interface.index != monitor->udp.config.interface.index ||
            game->group != monitor->channel.config.game) {
            udp_move(&monitor->udp, &game->interface, &(struct error){0});
            monitor->channel.config.game = game->group;
        }
    }
    link_watch_poll(&monitor->link, &monitor->udp, monitor->remote_heard_ns, now_ns, &ignored);
    monitor->channel.paths.own_address = monitor->udp.config.interface.address;
}

void monitor_poll(struct monitor *monitor)
{
    struct side_channel *channel = &monitor->channel;
    receive(monitor);
    match_driver_poll(&monitor->matches, channel, monitor->node_group);
    if (clock_now_ns() >= monitor->announcer.due_ns) {
        announce(monitor);
    }
    if (clock_now_ns() < MIN(monitor->reading_due_ns, channel->due_ns)) {
        return;
    }
    take_reading(monitor);
    uint64_t now_ns = clock_now_ns();
    side_channel_on_reading(channel, &monitor->reading, now_ns);
    bool is_ramping = monitor->has_ramp && channel->status.stage == SIDE_PLAYING;
    monitor->shared->load.per_s =
        is_ramping ? ramp_advance(&monitor->ramp, &monitor->reading, now_ns) : 0;
    bool tries_again =
        path_table_wants_reading(&channel->paths) && monitor->retries++ < RETRIES_MAX;
    monitor->reading_due_ns = now_ns + (tries_again  ? RETRY_NS
                                        : is_ramping ? BUSY_INTERVAL_NS
                                                     : READING_INTERVAL_NS);
    if (monitor->udp.fd >= 0) {
        follow_game(monitor, now_ns);
    }
}

void monitor_wait(struct monitor *monitor, uint64_t until_ns)
{
    do {
        uint64_t due_ns = MIN(monitor->reading_due_ns, monitor->channel.due_ns);
        due_ns = MIN(due_ns, delay_line_next_ns(&monitor->delayed));
        due_ns = MIN(due_ns, monitor->announcer.due_ns);
        uint64_t wait_ns = elapsed(clock_now_ns(), MIN(due_ns, until_ns));
        ppoll(&(struct pollfd){.fd = monitor->udp.fd, .events = POLLIN}, 1,
              &(struct timespec){(time_t)(wait_ns / NS_PER_S), (long)(wait_ns % NS_PER_S)}, NULL);
        monitor_poll(monitor);
    } while (clock_now_ns() < until_ns);
}

void monitor_announce_stage(struct monitor *monitor, enum side_stage stage)
{
    struct side_status status = monitor->channel.status;
    uint64_t now_ns = clock_now_ns();
    if (stage >= SIDE_PLAYING && status.stage < SIDE_PLAYING) {
        timeline_restart(&monitor->channel.paths.timeline, now_ns);
    }
    if (stage >= SIDE_SETTLING) {
        monitor->faults = (struct faults){0};
        monitor->shared->load.per_s = 0;
    }
    if (stage != status.stage) {
        monitor->reading_due_ns = 0;
    }
    status.stage = (uint8_t)stage;
    side_channel_announce(&monitor->channel, status, now_ns);
}

ip_address monitor_find_older_peer(struct monitor *monitor)
{
    const struct path_table *table = &monitor->channel.paths;
    EACH_PATH(path, table) {
        uint64_t plain = path->seen.of[HOST_RECEIVED] - path->seen.of[HOST_BUNDLES];
        bool is_unreported = path->speakers <= (path->seen.address == table->own_address);
        if (is_unreported && plain >= PLAIN_DATAGRAMS_TO_TELL) {
            return path->seen.address;
        }
    }
    return 0;
}

bool monitor_begin_ramp(struct monitor *monitor, struct path_limits limits)
{
    ramp_init(&monitor->ramp, &monitor->region, &monitor->channel, limits, clock_now_ns());
    monitor->has_ramp = !monitor->region.failed;
    return monitor->has_ramp;
}

const struct ramp *monitor_ramp(const struct monitor *monitor)
{
    return monitor->has_ramp ? &monitor->ramp : NULL;
}

bool monitor_describe(struct monitor *monitor, struct network_figures *figures)
{
    bool described = side_channel_describe(&monitor->channel, clock_now_ns(), figures);
    figures->side_sent = monitor->counters.of[COUNT_SENT];
    figures->capacity = monitor->ramp.capacity;
    return described;
}

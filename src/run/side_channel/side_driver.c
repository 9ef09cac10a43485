/* Hands the side channel's datagrams to the part that each is for, and polls the parts. */
#include "run/side_channel/side_driver.h"

#include "net/clock.h"
#include "net/entropy.h"
#include "net/interfaces/host_identity.h"

#include <net/ethernet.h>

struct side_driver *side_driver_create(struct error *error)
{
    struct region region = {0};
    struct side_driver *side = REGION_ARRAY(&region, struct side_driver, 1);
    if (side == NULL || !path_monitor_init(&side->monitor)) {
        region_release(&region);
        error_set(error, "out of memory");
        return NULL;
    }
    side->region = region;
    side->socket.udp.fd = -1;
    side->games.announcer.due_ns = NEVER;
    return side;
}

void side_driver_destroy(struct side_driver *side)
{
    if (side != NULL) {
        side_socket_close(&side->socket);
        if (side->unicast != NULL) {
            side_socket_close(side->unicast);
        }
        match_driver_release(&side->matches);
        delay_driver_release(&side->delays);
        path_monitor_release(&side->monitor);
        region_release(&side->region);
    }
}

static void on_send(void *driver, endpoint to, const uint8_t *bytes, size_t length)
{
    struct side_driver *side = driver;
    side_socket_send(to == EVERYONE ? &side->socket : side->unicast, to, bytes, length);
}

bool side_driver_open(struct side_driver *side, const struct node_config *config, bool speaks,
                      struct error *error)
{
    if (side->is_open) {
        return true;
    }
    side_socket_open(&side->socket, &side->region, config);
    struct side_config channel = {.protocol = config->protocol,
                                  .game = config->udp.group,
                                  .own_address = side->socket.udp.config.interface.address,
                                  .speaks = speaks,
                                  .datagram_size = config->udp.padded_size,
                                  .dscp = config->udp.dscp,
                                  .hosts_max = HOSTS_MAX,
                                  .identity_seed = entropy_next()};
    side_channel_init(&side->channel, &side->region, &channel,
                      &(struct host){.driver = side, .send = on_send}, clock_now_ns());
    side->channel.detail.host_id = host_identity();
    side->channel.detail.is_relayed = config->udp.relay != 0;
    network_test_init(&side->test, &side->region, &side->channel);
    handover_driver_open(&side->handover, &side->channel, config);
    size_prober_offer(&side->test.sizes, sender_full_size(&config->udp),
                      config->udp.has_key ? SEAL_BYTES : 0);
    side->is_open = !side->region.failed;
    return side->is_open || FAIL(error, "out of memory");
}

bool side_driver_name_hosts(struct side_driver *side, const struct node_config *config,
                            const struct named_hosts *named, struct error *error)
{
    side->channel.named = named->hosts;
    side->channel.named_count = named->count;
    side->channel.detail.name = named->own;
    if (named->count == 0 || config->udp.relay != 0) {
        return true;
    }
    side->unicast = REGION_ARRAY(&side->region, struct side_socket, 1);
    if (side->unicast == NULL) {
        return FAIL(error, "out of memory");
    }
    side_socket_open_unicast(side->unicast, &side->region, config, named->own);
    if (side->unicast->udp.fd >= 0) {
        unicast_prober_start(&side->test.unicast, &side->region, clock_now_ns());
    }
    return !side->region.failed || FAIL(error, "out of memory");
}

void side_driver_watch(struct side_driver *side, struct node_group *nodes)
{
    side->nodes = side->games.nodes = nodes;
    side->channel.started_ns = side->monitor.started_ns;
    side->channel.listening_ns = clock_now_ns();
}

static void deliver(struct side_driver *side, const struct packet *packet, bool is_authentic)
{
    uint64_t arrived_ns = side->socket.reader.released_ns;
    enum verdict verdict =
        is_authentic ? network_test_on_packet(&side->test, packet, arrived_ns) : VERDICT_IGNORED;
    if (verdict == VERDICT_APPLIED) {
        if (endpoint_address(packet->from) != side->channel.paths.own_address) {
            side->socket.remote_heard_ns = arrived_ns;
        }
        name_driver_on_packet(&side->names, &side->channel, packet);
        path_monitor_hurry(&side->monitor);
    } else if (verdict == VERDICT_IGNORED) {
        game_announcer_on_packet(&side->games, &side->channel, packet, is_authentic);
        if (side->party != NULL) {
            party_driver_on_packet(side->party, &side->channel, &side->socket, packet,
                                   is_authentic);
        }
        if (is_authentic) {
            match_driver_on_packet(&side->matches, &side->channel, packet);
            handover_driver_on_packet(&side->handover, side->nodes, packet);
        }
    }
}

void side_driver_move(struct side_driver *side, const struct interface *interface, endpoint game)
{
    side_socket_move(&side->socket, side->channel.config.protocol, interface, game);
    side->channel.config.game = game;
}

/* A group's socket may move to another interface, and the side channel goes with it. */
static void follow_game(struct side_driver *side)
{
    const struct udp_config *own = &side->socket.udp.config;
    if (side->nodes != NULL && side->channel.config.protocol->transport == TRANSPORT_GROUP) {
        const struct udp_config *game = &node_socket(side->nodes->nodes[0])->config;
        side_driver_move(side, &game->interface, game->group);
    }
    side_socket_maintain(&side->socket, clock_now_ns());
    side->channel.paths.own_address = own->interface.address;
}

void side_driver_poll(struct side_driver *side)
{
    struct packet packet;
    delay_driver_poll(&side->delays, &side->test.delay);
    for (bool is_authentic; side_socket_next(&side->socket, &packet, &is_authentic);) {
        deliver(side, &packet, is_authentic);
    }
    for (bool is_authentic;
         side->unicast != NULL && side_socket_next(side->unicast, &packet, &is_authentic);) {
        if (is_authentic) {
            network_test_on_unicast(&side->test, &packet, side->unicast->reader.arrived_ns);
            path_monitor_hurry(&side->monitor);
        }
    }
    match_driver_poll(&side->matches, &side->channel, side->nodes);
    handover_driver_poll(&side->handover, side->nodes);
    name_driver_poll(&side->names, &side->channel, side->nodes);
    if (side->party != NULL) {
        party_driver_poll(side->party, &side->channel, side->nodes);
    }
    game_announcer_poll(&side->games, &side->channel, &side->socket);
    if (path_monitor_poll(&side->monitor, &side->test, side->nodes)) {
        follow_game(side);
    }
}

void side_driver_wait(struct side_driver *side, uint64_t until_ns)
{
    do {
        uint64_t due_ns = MIN(side->monitor.reading_due_ns, network_test_due_ns(&side->test));
        due_ns = MIN(due_ns, delay_line_next_ns(&side->socket.reader.delayed));
        due_ns = MIN(due_ns, side->games.announcer.due_ns);
        struct pollfd watched[] = {
            {.fd = side->socket.udp.fd, .events = POLLIN},
            {.fd = side->unicast != NULL ? side->unicast->udp.fd : -1, .events = POLLIN}};
        clock_poll(watched, COUNT_OF(watched), elapsed(clock_now_ns(), MIN(due_ns, until_ns)));
        side_driver_poll(side);
    } while (clock_now_ns() < until_ns);
}

void side_driver_announce_stage(struct side_driver *side, enum side_stage stage)
{
    struct side_status status = side->channel.status;
    uint64_t now_ns = clock_now_ns();
    if (stage >= SIDE_SETTLING) {
        side->socket.reader.faults = (struct faults){0};
    }
    if (stage != status.stage) {
        path_monitor_hurry(&side->monitor);
    }
    status.stage = (uint8_t)stage;
    side_channel_announce(&side->channel, status, now_ns);
}

/* A datagram of the game as it arrives, with its UDP, IP and Ethernet headers. */
static uint16_t frame_bytes(const struct side_driver *side)
{
    const struct side_config *game = &side->channel.config;
    const struct udp_config *udp = &side->socket.udp.config;
    bool is_ipv6 = address_is_ipv6(endpoint_address(udp->relay != 0 ? udp->relay : game->game));
    uint32_t sealed = game->protocol->update_bytes + (udp->has_key ? SEAL_BYTES : 0);
    uint32_t origin = is_ipv6 ? ORIGIN_TRAILER_MAX : sizeof(uint32_t) + MARK_BYTES;
    return (uint16_t)(MAX(sealed, game->datagram_size) + (udp->relay != 0 ? origin : 0) +
                      (is_ipv6 ? UDP_IPV6_HEADERS_BYTES : UDP_HEADERS_BYTES) + ETHER_HDR_LEN);
}

bool side_driver_begin_ramp(struct side_driver *side, struct path_limits limits)
{
    ramp_init(&side->monitor.ramp, &side->region, &side->channel, &side->test.delay,
              (struct ramp_config){limits, frame_bytes(side)}, clock_now_ns());
    side->monitor.has_ramp = !side->region.failed;
    return side->monitor.has_ramp;
}

bool side_driver_describe(struct side_driver *side, struct network_figures *figures)
{
    bool described = network_test_describe(&side->test, clock_now_ns(), figures);
    figures->side_sent = side->socket.counters.of[COUNT_SENT];
    figures->side_sent += side->unicast != NULL ? side->unicast->counters.of[COUNT_SENT] : 0;
    figures->side_bytes = side->socket.counters.of[COUNT_BYTES_SENT];
    figures->side_bytes += side->unicast != NULL ? side->unicast->counters.of[COUNT_BYTES_SENT] : 0;
    figures->capacity = side->monitor.ramp.capacity;
    return described;
}

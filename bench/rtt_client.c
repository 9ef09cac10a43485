/* The measuring client: it finds a player, sends it Taggeds on a schedule, and matches the ACKs. */
#include "bench/rtt_client.h"

#include "net/entropy.h"

#include <poll.h>
#include <sched.h>

#define FIND_LIMIT_NS (8 * NS_PER_S) /* long enough for a client that is still in discovery */
#define HEARTBEAT_NS (400 * NS_PER_MS)
#define STRAGGLER_NS (300 * NS_PER_MS)

/* Sequence numbers must rise, so heartbeats take the odd ones between the Taggeds' even ones. */
enum {
    FIRST_TAGGED = 1024,
    BURST_MAX = 32,
    WARM_UP_SHARE = 10,
};

struct rtt_client {
    const struct rtt_config *config;
    struct rtt_outcome *outcome;
    struct udp_socket *udp;
    struct counters counters;
    struct sender sender;
    uint64_t guid;
    uint64_t target;
    uint64_t started_ns;
    uint64_t first_sequence; /* of this run */
    uint64_t *sent_ns;       /* of each Tagged; zero once it is answered */
};

static void say(struct rtt_client *client, struct mazewar_cs244b_packet packet)
{
    packet.guid = client->guid;
    send_cs244b(&client->sender, client->config->layout, &packet);
    sender_flush(&client->sender);
}

static void say_state(struct rtt_client *client, uint64_t sequence)
{
    say(client, (struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_STATE,
                                               .sequence = sequence,
                                               .state = {.rat = {1, 1, NORTH}}});
}

static uint64_t due_ns(const struct rtt_client *client, uint64_t index)
{
    return client->started_ns + (uint64_t)((double)index * 1e9 / client->config->rate);
}

static void take_ack(struct rtt_client *client, uint64_t sequence)
{
    uint64_t index = (sequence - client->first_sequence) / 2;
    if (index < client->outcome->sent && client->sent_ns[index] != 0) {
        uint64_t now_ns = clock_now_ns();
        uint64_t trip_ns = now_ns - due_ns(client, index);
        uint64_t slice = MIN((due_ns(client, index) - client->started_ns) * RTT_SLICES /
                                 client->config->duration_ns,
                             RTT_SLICES - 1);
        histogram_record(&client->outcome->from_send_ns, now_ns - client->sent_ns[index], 1);
        client->sent_ns[index] = 0;
        client->outcome->slowest_ns[slice] = MAX(client->outcome->slowest_ns[slice], trip_ns);
        histogram_record(&client->outcome->round_trip_ns, trip_ns, 1);
    }
}

/* False if the socket was empty. */
static bool listen_once(struct rtt_client *client)
{
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
    struct mazewar_cs244b_packet packet;
    ssize_t length = recv(client->udp->fd, bytes, sizeof bytes, 0);
    if (length <= 0 ||
        !mazewar_cs244b_decode(client->config->layout, bytes, (size_t)length, &packet) ||
        packet.guid == client->guid) {
        return length >= 0;
    }
    if (packet.type == MAZEWAR_CS244B_TAGGED_ACK && packet.subject.guid == client->guid) {
        take_ack(client, packet.subject.sequence);
    } else if (packet.type == MAZEWAR_CS244B_STATE && client->target == 0) {
        client->target = packet.guid;
    }
    return true;
}

static bool find_target(struct rtt_client *client, struct error *error)
{
    uint64_t limit_ns = clock_now_ns() + FIND_LIMIT_NS;
    for (uint64_t sequence = 0; client->target == 0 && clock_now_ns() < limit_ns; sequence += 2) {
        say_state(client, sequence);
        say(client, (struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_NICKNAME,
                                                   .sequence = sequence + 1,
                                                   .nickname = {.name = "bench"}});
        clock_sleep(20 * NS_PER_MS);
        while (client->target == 0 && listen_once(client)) {
        }
    }
    char group[ENDPOINT_TEXT_SIZE];
    return client->target != 0 ||
           FAIL(error,
                "no client was heard at %s on %s; start it first, and check --group, --port, "
                "--interface and --protocol",
                endpoint_text(client->udp->config.group, group),
                client->udp->config.interface.name);
}

static void send_fake_peers(struct rtt_client *client, uint64_t *sent, uint64_t now_ns)
{
    const struct rtt_config *config = client->config;
    uint64_t due = (uint64_t)(to_seconds(MIN(now_ns - client->started_ns, config->duration_ns)) *
                              config->fake_peers_rate);
    if (config->fake_peers != NULL && due > *sent) {
        uint32_t count = (uint32_t)MIN(due - *sent, BURST_MAX);
        fake_peers_step(config->fake_peers, &client->sender, count, now_ns);
        sender_flush(&client->sender);
        *sent += count;
    }
}

static void run(struct rtt_client *client, uint64_t total)
{
    struct rtt_outcome *outcome = client->outcome;
    uint64_t fake_peers_sent = 0;
    client->started_ns = clock_now_ns();
    uint64_t heartbeat_ns = client->started_ns + HEARTBEAT_NS;
    uint64_t last_sent_ns = client->started_ns;
    for (uint64_t now_ns = last_sent_ns;
         outcome->round_trip_ns.count < total &&
         (outcome->sent < total || now_ns < last_sent_ns + STRAGGLER_NS);
         now_ns = clock_now_ns()) {
        bool busy = outcome->sent < total && now_ns >= due_ns(client, outcome->sent);
        if (busy) {
            client->sent_ns[outcome->sent] = now_ns;
            uint64_t sequence = client->first_sequence + 2 * outcome->sent++;
            say(client, (struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_TAGGED,
                                                       .sequence = sequence,
                                                       .subject = {.guid = client->target}});
            last_sent_ns = now_ns;
            if (now_ns >= heartbeat_ns) {
                say_state(client, sequence + 1);
                heartbeat_ns = now_ns + HEARTBEAT_NS;
            }
        }
        send_fake_peers(client, &fake_peers_sent, now_ns);
        if (client->config->sleeps) {
            uint64_t until_ns =
                outcome->sent < total ? due_ns(client, outcome->sent) : now_ns + NS_PER_MS;
            struct timespec wait = ns_timespec(elapsed(now_ns, until_ns));
            busy = true;
            ppoll(&(struct pollfd){.fd = client->udp->fd, .events = POLLIN}, 1, &wait, NULL);
        }
        for (int i = 0; i < 2 * BURST_MAX && listen_once(client); i++) {
            busy = true;
        }
        if (!busy) {
            sched_yield();
        }
    }
    client->first_sequence += 2 * total;
}

bool rtt_listen(const struct rtt_config *config, struct udp_socket *udp, struct error *error)
{
    struct udp_config plain = config->udp;
    plain.no_offload = true; /* both ways, packets come as a real network delivers them */
    return udp_open(udp, &plain, error);
}

bool rtt_measure_on(struct udp_socket *udp, const struct rtt_config *config,
                    struct rtt_outcome *outcome, struct error *error)
{
    uint64_t total = (uint64_t)(to_seconds(config->duration_ns) * config->rate) + 1;
    struct rtt_client client = {.config = config,
                                .outcome = outcome,
                                .udp = udp,
                                .guid = entropy_next(),
                                .first_sequence = FIRST_TAGGED,
                                .sent_ns = calloc((size_t)MIN(total, SIZE_MAX), sizeof(uint64_t))};
    *outcome = (struct rtt_outcome){0};
    if (client.sent_ns == NULL) {
        return FAIL(error, "out of memory; use a shorter --duration");
    }
    sender_init(&client.sender, udp, &client.counters);
    bool found = find_target(&client, error);
    if (found) {
        hear_only(udp, MAZEWAR_CS244B_TAGGED_ACK, MAZEWAR_CS244B_TAGGED_ACK);
        run(&client, config->warms_up ? total / WARM_UP_SHARE : 0);
        *outcome = (struct rtt_outcome){0};
        run(&client, total);
    }
    if (found && config->fake_peers != NULL) {
        fake_peers_leave(config->fake_peers, &client.sender);
    }
    say(&client, (struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_LEAVING,
                                                .sequence = client.first_sequence,
                                                .subject = {.guid = client.guid}});
    free(client.sent_ns);
    return found;
}

bool rtt_measure(const struct rtt_config *config, struct rtt_outcome *outcome, struct error *error)
{
    struct udp_socket udp;
    if (!rtt_listen(config, &udp, error)) {
        return false;
    }
    bool is_measured = rtt_measure_on(&udp, config, outcome, error);
    udp_close(&udp);
    return is_measured;
}

void rtt_describe(const struct rtt_config *config, const struct rtt_outcome *outcome, json_t *row)
{
    json_t *series = json_array();
    for (int i = 0; i < RTT_SLICES; i++) {
        json_array_append_new(series,
                              json_pack("[ff]", to_seconds(config->duration_ns) * i / RTT_SLICES,
                                        (double)outcome->slowest_ns[i] / 1e3));
    }
    json_put_count(row, "sent", outcome->sent);
    json_put_count(row, "unanswered", outcome->sent - outcome->round_trip_ns.count);
    json_put(row, "round_trip_us", histogram_to_json(&outcome->round_trip_ns, NS_PER_US));
    json_put(row, "from_send_us", histogram_to_json(&outcome->from_send_ns, NS_PER_US));
    json_put(row, "slowest_us_series", series);
}

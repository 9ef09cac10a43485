/* The prober: it finds a client, sends it Taggeds on a schedule, and matches the ACKs. */
#include "bench/probe.h"

#include "net/entropy.h"

#include <poll.h>
#include <sched.h>

#define FIND_LIMIT_NS (8 * NS_PER_S) /* long enough for a client that is still in discovery */
#define HEARTBEAT_NS (400 * NS_PER_MS)
#define STRAGGLER_NS (300 * NS_PER_MS)

/* Sequence numbers must rise, so heartbeats take the odd ones between the Taggeds' even ones. */
enum {
    FIRST_TAGGED = 1024,
    BURST_MAX = 32
};

struct prober {
    const struct probe_plan *plan;
    struct probe_outcome *outcome;
    struct udp_socket udp;
    struct counters counters;
    struct sender sender;
    uint64_t guid;
    uint64_t target;
    uint64_t started_ns;
    uint64_t *sent_ns; /* of each Tagged; zero once it is answered */
};

static void say(struct prober *prober, struct mazewar_cs244b_packet packet)
{
    packet.guid = prober->guid;
    send_cs244b(&prober->sender, prober->plan->layout, &packet);
    sender_flush(&prober->sender);
}

static void say_state(struct prober *prober, uint64_t sequence)
{
    say(prober, (struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_STATE,
                                               .sequence = sequence,
                                               .state = {.rat = {1, 1, NORTH}}});
}

static uint64_t due_ns(const struct prober *prober, uint64_t index)
{
    return prober->started_ns + (uint64_t)((double)index * 1e9 / prober->plan->rate);
}

static void take_ack(struct prober *prober, uint64_t sequence)
{
    uint64_t index = (sequence - FIRST_TAGGED) / 2;
    if (index < prober->outcome->sent && prober->sent_ns[index] != 0) {
        uint64_t now_ns = clock_now_ns();
        uint64_t trip_ns = now_ns - due_ns(prober, index);
        uint64_t slice = MIN((due_ns(prober, index) - prober->started_ns) * PROBE_SLICES /
                                 prober->plan->duration_ns,
                             PROBE_SLICES - 1);
        histogram_record(&prober->outcome->from_send_ns, now_ns - prober->sent_ns[index], 1);
        prober->sent_ns[index] = 0;
        prober->outcome->slowest_ns[slice] = MAX(prober->outcome->slowest_ns[slice], trip_ns);
        histogram_record(&prober->outcome->round_trip_ns, trip_ns, 1);
    }
}

/* False if the socket was empty. */
static bool listen_once(struct prober *prober)
{
    uint8_t bytes[MAZEWAR_CS244B_DATAGRAM_MAX];
    struct mazewar_cs244b_packet packet;
    ssize_t length = recv(prober->udp.fd, bytes, sizeof bytes, 0);
    if (length <= 0 ||
        !mazewar_cs244b_decode(prober->plan->layout, bytes, (size_t)length, &packet) ||
        packet.guid == prober->guid) {
        return length >= 0;
    }
    if (packet.type == MAZEWAR_CS244B_TAGGED_ACK && packet.subject.guid == prober->guid) {
        take_ack(prober, packet.subject.sequence);
    } else if (packet.type == MAZEWAR_CS244B_STATE && prober->target == 0) {
        prober->target = packet.guid;
    }
    return true;
}

static bool find_target(struct prober *prober, struct error *error)
{
    uint64_t limit_ns = clock_now_ns() + FIND_LIMIT_NS;
    for (uint64_t sequence = 0; prober->target == 0 && clock_now_ns() < limit_ns; sequence += 2) {
        say_state(prober, sequence);
        say(prober, (struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_NICKNAME,
                                                   .sequence = sequence + 1,
                                                   .nickname = {.name = "bench"}});
        clock_sleep(50 * NS_PER_MS);
        while (prober->target == 0 && listen_once(prober)) {
        }
    }
    char group[ENDPOINT_TEXT_SIZE];
    return prober->target != 0 ||
           FAIL(error,
                "no client was heard at %s on %s; start it first, and check --group, --port, "
                "--interface and --protocol",
                endpoint_text(prober->udp.config.group, group), prober->udp.config.interface.name);
}

static void send_crowd(struct prober *prober, uint64_t *sent, uint64_t now_ns)
{
    const struct probe_plan *plan = prober->plan;
    uint64_t due = (uint64_t)(to_seconds(MIN(now_ns - prober->started_ns, plan->duration_ns)) *
                              plan->crowd_rate);
    if (plan->crowd != NULL && due > *sent) {
        uint32_t count = (uint32_t)MIN(due - *sent, BURST_MAX);
        crowd_step(plan->crowd, &prober->sender, count, now_ns);
        sender_flush(&prober->sender);
        *sent += count;
    }
}

static void run(struct prober *prober, uint64_t total)
{
    struct probe_outcome *outcome = prober->outcome;
    uint64_t crowd_sent = 0;
    prober->started_ns = clock_now_ns();
    uint64_t heartbeat_ns = prober->started_ns + HEARTBEAT_NS;
    uint64_t last_sent_ns = prober->started_ns;
    for (uint64_t now_ns = last_sent_ns;
         outcome->round_trip_ns.count < total &&
         (outcome->sent < total || now_ns < last_sent_ns + STRAGGLER_NS);
         now_ns = clock_now_ns()) {
        bool busy = outcome->sent < total && now_ns >= due_ns(prober, outcome->sent);
        if (busy) {
            prober->sent_ns[outcome->sent] = now_ns;
            uint64_t sequence = FIRST_TAGGED + 2 * outcome->sent++;
            say(prober, (struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_TAGGED,
                                                       .sequence = sequence,
                                                       .subject = {.guid = prober->target}});
            last_sent_ns = now_ns;
            if (now_ns >= heartbeat_ns) {
                say_state(prober, sequence + 1);
                heartbeat_ns = now_ns + HEARTBEAT_NS;
            }
        }
        send_crowd(prober, &crowd_sent, now_ns);
        if (prober->plan->sleeps) {
            uint64_t until_ns =
                outcome->sent < total ? due_ns(prober, outcome->sent) : now_ns + NS_PER_MS;
            struct timespec wait = ns_timespec(elapsed(now_ns, until_ns));
            busy = true;
            ppoll(&(struct pollfd){.fd = prober->udp.fd, .events = POLLIN}, 1, &wait, NULL);
        }
        for (int i = 0; i < 2 * BURST_MAX && listen_once(prober); i++) {
            busy = true;
        }
        if (!busy) {
            sched_yield();
        }
    }
}

bool probe_run(const struct probe_plan *plan, struct probe_outcome *outcome, struct error *error)
{
    uint64_t total = (uint64_t)(to_seconds(plan->duration_ns) * plan->rate) + 1;
    struct prober prober = {.plan = plan,
                            .outcome = outcome,
                            .guid = entropy_next(),
                            .sent_ns = calloc(total, sizeof(uint64_t))};
    *outcome = (struct probe_outcome){0};
    if (prober.sent_ns == NULL) {
        return FAIL(error, "out of memory; use a shorter --duration");
    }
    bool found = false;
    struct udp_config plain = plan->udp;
    plain.no_offload = true; /* both ways, packets come as a real network delivers them */
    if (udp_open(&prober.udp, &plain, error)) {
        sender_init(&prober.sender, &prober.udp, &prober.counters);
        found = find_target(&prober, error);
        if (found) {
            hear_only(&prober.udp, MAZEWAR_CS244B_TAGGED_ACK, MAZEWAR_CS244B_TAGGED_ACK);
            run(&prober, total);
        }
        if (found && plan->crowd != NULL) {
            crowd_leave(plan->crowd, &prober.sender);
        }
        say(&prober, (struct mazewar_cs244b_packet){.type = MAZEWAR_CS244B_LEAVING,
                                                    .sequence = FIRST_TAGGED + 2 * total,
                                                    .subject = {.guid = prober.guid}});
        udp_close(&prober.udp);
    }
    free(prober.sent_ns);
    return found;
}

void probe_describe(const struct probe_plan *plan, const struct probe_outcome *outcome, json_t *row)
{
    json_t *series = json_array();
    for (int i = 0; i < PROBE_SLICES; i++) {
        json_array_append_new(series,
                              json_pack("[ff]", to_seconds(plan->duration_ns) * i / PROBE_SLICES,
                                        (double)outcome->slowest_ns[i] / 1e3));
    }
    json_put_count(row, "sent", outcome->sent);
    json_put_count(row, "unanswered", outcome->sent - outcome->round_trip_ns.count);
    json_put(row, "round_trip_us", histogram_to_json(&outcome->round_trip_ns, NS_PER_US));
    json_put(row, "from_send_us", histogram_to_json(&outcome->from_send_ns, NS_PER_US));
    json_put(row, "slowest_us_series", series);
}

/* Takes each datagram through the faults and the seal to the protocol, and counts how it ended. */
#include "engine/simulation/packet_delivery.h"

#include "discovery/group_scan.h"
#include "net/bundle.h"
#include "net/clock.h"
#include "net/relayed_reads.h"

enum {
    REJECTIONS_TO_TELL = 3, /* one odd packet is noise; a few mean that someone is trying to play */
    PREFETCH_AHEAD = 4,
    PREFETCH_PLAYERS = 1000, /* fewer stay in the cache anyway */
};

void delivery_init(struct delivery *delivery, struct region *region,
                   const struct node_config *config, const struct host *host,
                   struct counters *counters, struct latency_meter *latency_meter)
{
    *delivery = (struct delivery){
        .protocol = config->protocol,
        .prefetch = config->session.robots >= PREFETCH_PLAYERS ? config->protocol->prefetch : NULL,
        .host = *host,
        .tap = config->tap,
        .meter = config->meters_arrivals ? config->meter : NULL,
        .counters = counters,
        .latency_meter = latency_meter,
        .faults = config->faults,
        .fault_state = {.random = random_seeded(~config->session.seed)},
        .has_key = config->udp.has_key,
    };
    if (faults_any(&config->faults)) {
        delay_line_init(&delivery->delayed, region, DELAY_LINE_MAX);
    }
    if (delivery->has_key) {
        seal_checker_init(&delivery->seals, region, &config->udp.key, clock_wall_ns() / NS_PER_MS);
    }
}

static void explain_rejection(struct delivery *delivery, enum seal_verdict verdict, endpoint from)
{
    char address[ENDPOINT_TEXT_SIZE];
    const char *who = address_text(endpoint_address(from), address);
    if (!delivery->has_key) {
        host_notice(&delivery->host,
                    "%s is in a private game on this port; pass its --key-file to join", who);
    } else if (verdict == SEAL_ABSENT) {
        host_notice(&delivery->host, "%s plays on this port without a key and is ignored", who);
    } else if (verdict == SEAL_WRONG_KEY) {
        host_notice(&delivery->host,
                    "wrong key: %s plays on this port with a different key; everyone needs the "
                    "same --key-file%s",
                    who,
                    delivery->seals.key.is_beyond_ascii
                        ? ". Copy the file: typed again, its non-ASCII letters may get another "
                          "Unicode normalisation"
                        : "");
    } else if (verdict == SEAL_OUT_OF_TIME) {
        host_notice(&delivery->host,
                    "%s has the right key but the wrong time: it replays a recording, or one of "
                    "our clocks needs setting",
                    who);
    }
}

/* Takes the seal off. False if the datagram is not to be believed. */
static bool unseal(struct delivery *delivery, struct packet *packet)
{
    enum seal_verdict verdict = SEAL_WRONG_KEY;
    if (delivery->has_key) {
        verdict = seal_check(&delivery->seals, packet->bytes, packet->length,
                             clock_wall_ns() / NS_PER_MS);
    }
    if (verdict == SEAL_GOOD) {
        packet->length -= SEAL_BYTES;
        return true;
    }
    counters_add(delivery->counters, verdict <= SEAL_WRONG_KEY ? COUNT_UNAUTHENTIC : COUNT_REPLAYED,
                 1);
    if (!group_scan_is_probe(packet) && delivery->rejections[verdict] < REJECTIONS_TO_TELL &&
        ++delivery->rejections[verdict] == REJECTIONS_TO_TELL) {
        explain_rejection(delivery, verdict, packet->from);
    }
    return false;
}

static inline enum verdict apply(struct delivery *delivery, const struct packet *packet,
                                 uint64_t now_ns)
{
    enum verdict verdict = delivery->protocol->on_packet(delivery->session, packet, now_ns);
    counters_add(delivery->counters, verdict_counter(verdict), 1);
    if (delivery->tap.on_applied != NULL && verdict == VERDICT_APPLIED) {
        delivery->tap.on_applied(delivery->tap.context, packet->bytes, packet->length);
    }
    return verdict;
}

enum verdict delivery_apply(struct delivery *delivery, const struct packet *packet, uint64_t now_ns)
{
    return apply(delivery, packet, now_ns);
}

/* The datagram was counted as one packet when it was read. Returns how many it held. */
static uint32_t unbundle(struct delivery *delivery, struct packet packet, uint64_t now_ns)
{
    struct bundle_reader bundle;
    if (!bundle_open(&bundle, packet.bytes, packet.length)) {
        counters_add(delivery->counters, COUNT_MALFORMED, 1);
        return 1;
    }
    uint32_t count = 0;
    for (; bundle_next(&bundle, &packet.bytes, &packet.length); count++) {
        apply(delivery, &packet, now_ns);
    }
    counters_add(delivery->counters, COUNT_RECEIVED, count - 1);
    counters_add(delivery->counters, COUNT_BUNDLES_RECEIVED, 1);
    return count;
}

/* Returns how many packets the datagram held. */
static inline uint32_t deliver(struct delivery *delivery, struct packet packet, uint64_t now_ns)
{
    if ((delivery->has_key || seal_is_present(packet.bytes, packet.length)) &&
        !unseal(delivery, &packet)) {
        return 1;
    }
    if (bundle_is_present(packet.bytes, packet.length)) {
        return unbundle(delivery, packet, now_ns);
    }
    apply(delivery, &packet, now_ns);
    return 1;
}

static inline struct packet receive_buffer_packet(const struct receive_buffer *received,
                                                  uint32_t index)
{
    uint32_t offset = index * received->datagram_size;
    return (struct packet){received->bytes + offset,
                           MIN(received->datagram_size, received->length - offset) -
                               received->trailer_bytes,
                           received->from};
}

static void impair(struct delivery *delivery, struct packet packet, uint64_t arrived_ns)
{
    uint64_t delays_ns[2];
    unsigned copies = faults_judge(&delivery->faults, &delivery->fault_state, delays_ns);
    if (copies != 1) {
        counters_add(delivery->counters, copies == 0 ? COUNT_INJECTED_LOSS : COUNT_INJECTED_COPIES,
                     1);
        metered_host_add(traffic_meter_host(delivery->meter, endpoint_address(packet.from)),
                         HOST_INJECTED_LOSS, copies == 0);
    }
    for (unsigned i = 0; i < copies; i++) {
        struct held held = {.due_ns = arrived_ns + delays_ns[i],
                            .since_ns = arrived_ns,
                            .from = packet.from,
                            .length = (uint32_t)packet.length,
                            .bytes = packet.bytes};
        if (!delay_line_push(&delivery->delayed, held)) {
            counters_add(delivery->counters, COUNT_DROPPED_RING, 1);
        }
    }
}

static inline uint32_t take_run(struct delivery *delivery, const struct receive_buffer *received,
                                const uint8_t *upcoming, uint64_t now_ns)
{
    bool impaired = faults_any(&delivery->faults);
    uint32_t count = receive_buffer_count_in(received, delivery->counters);
    uint32_t packets = impaired ? count : 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t offset = i * received->datagram_size;
        struct packet packet = receive_buffer_packet(received, i);
        __builtin_prefetch(upcoming + offset);
        if (i + PREFETCH_AHEAD + 1 < count && delivery->prefetch != NULL) {
            delivery->prefetch(delivery->session,
                               packet.bytes + (size_t)PREFETCH_AHEAD * received->datagram_size,
                               packet.length);
        }
        if (delivery->tap.on_wire != NULL) {
            delivery->tap.on_wire(delivery->tap.context,
                                  &(struct datagram){packet.bytes, packet.length, packet.from,
                                                     delivery->address, received->arrived_ns});
        }
        if (impaired) {
            impair(delivery, packet, received->arrived_ns);
        } else {
            packets += deliver(delivery, packet, now_ns);
        }
    }
    if (!impaired) {
        latency_meter_start(delivery->latency_meter, received->arrived_ns, packets);
    }
    return packets;
}

/* A relay opens no seal and no bundle. */
static uint32_t take_for_relay(struct delivery *delivery, const struct receive_buffer *received,
                               uint64_t now_ns)
{
    const struct protocol *relay = delivery->protocol;
    if (received->group != 0 &&
        received->from == endpoint_of(*delivery->own_address, delivery->own_lan_port)) {
        return 0;
    }
    uint32_t count = receive_buffer_count_in(received, delivery->counters);
    for (uint32_t i = 0; i < count; i++) {
        struct packet packet = receive_buffer_packet(received, i);
        enum verdict verdict =
            received->group != 0
                ? relay->on_lan_packet(delivery->session, &packet, received->group, now_ns)
                : relay->on_packet(delivery->session, &packet, now_ns);
        counters_add(delivery->counters, verdict_counter(verdict), 1);
    }
    latency_meter_start(delivery->latency_meter, received->arrived_ns, count);
    return count;
}

uint32_t delivery_take_datagrams(struct delivery *delivery, const struct receive_buffer *received,
                                 const uint8_t *upcoming, uint64_t now_ns)
{
    enum transport transport = delivery->protocol->transport;
    endpoint relay = delivery->relay_link.udp != NULL ? delivery->relay_link.udp->config.relay : 0;
    if (transport == TRANSPORT_RELAY) {
        return take_for_relay(delivery, received, now_ns);
    }
    if (transport != TRANSPORT_GROUP || !read_is_relayed(received, relay)) {
        return take_run(delivery, received, upcoming, now_ns);
    }
    uint32_t packets = 0;
    struct receive_buffer rest = *received;
    struct receive_buffer run;
    for (enum run_kind kind; (kind = read_next_run(&rest, relay, &run)) != RUN_END;) {
        if (kind == RUN_GAME) {
            packets += take_run(delivery, &run, upcoming, now_ns);
        } else if (kind == RUN_CONTROL) {
            relay_link_on_datagram(&delivery->relay_link, run.bytes, run.length, now_ns);
        } else {
            counters_add(delivery->counters, COUNT_IGNORED,
                         receive_buffer_count_in(&run, delivery->counters));
        }
    }
    return packets;
}

void delivery_take_own(struct delivery *delivery, const uint8_t *bytes, size_t length,
                       uint64_t now_ns)
{
    struct packet packet = {bytes, length,
                            endpoint_of(*delivery->own_address, endpoint_port(delivery->address))};
    counters_add(delivery->counters, COUNT_RECEIVED, 1);
    counters_add(delivery->counters, COUNT_BYTES_RECEIVED, length);
    if (faults_any(&delivery->faults)) {
        impair(delivery, packet, now_ns);
    } else {
        deliver(delivery, packet, now_ns);
    }
}

uint32_t delivery_release_delayed(struct delivery *delivery, uint32_t limit, uint64_t now_ns)
{
    uint32_t count = 0;
    for (struct held held; count < limit && delay_line_pop(&delivery->delayed, now_ns, &held);
         count++) {
        struct packet packet = {held.bytes, held.length, held.from};
        latency_meter_start(delivery->latency_meter, held.since_ns,
                            deliver(delivery, packet, now_ns));
    }
    return count;
}

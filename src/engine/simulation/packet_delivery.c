/* Takes each packet from the reader to the protocol, and counts how it ended. */
#include "engine/simulation/packet_delivery.h"

#include "base/prefetch.h"
#include "control/probe.h"
#include "net/clock.h"

#include <string.h>

enum {
    REJECTIONS_TO_TELL = 3, /* one odd packet is noise; a few mean that someone is trying to play */
    PREFETCHED_DELAYED = 64,
    PREFETCHED_BYTES = 64,   /* of each */
    PREFETCH_RECORDS = 1000, /* of players, in all views; fewer stay in the cache anyway */
};

void delivery_init(struct delivery *delivery, struct region *region,
                   const struct node_config *config, const struct udp_config *udp,
                   const struct host *host, struct counters *counters,
                   struct latency_meter *latency_meter)
{
    uint64_t players = config_local_players(&config->session) + config->session.players_elsewhere;
    uint64_t records = players * players / MAX(config->session.robots, 1U);
    *delivery = (struct delivery){
        .protocol = config->protocol,
        .prefetches = config->protocol->prefetch != NULL && records >= PREFETCH_RECORDS,
        .host = *host,
        .tap = config->tap,
        .counters = counters,
        .latency_meter = latency_meter,
        .padded_bytes = (uint32_t)saturating_sub(udp->padded_size, udp->has_key ? SEAL_BYTES : 0),
        .reader = {.counters = counters,
                   .hears_relays = config->protocol->transport == TRANSPORT_GROUP,
                   .relay = udp->relay,
                   .keys = &delivery->seals,
                   .key_count = udp->has_key,
                   .on_wire = config->tap.on_wire,
                   .context = config->tap.context,
                   .address = udp->is_unicast
                                  ? endpoint_of(udp->interface.address, endpoint_port(udp->local))
                                  : udp->group,
                   .meter = config->meters_arrivals ? config->meter : NULL},
    };
    datagram_reader_impair(&delivery->reader, region, &config->faults, ~config->session.seed,
                           DELAY_LINE_MAX);
    if (udp->has_key) {
        seal_checker_init(&delivery->seals, region, &udp->key, clock_wall_ns() / NS_PER_MS);
    }
}

static void explain_rejection(struct delivery *delivery, enum seal_verdict verdict, endpoint from)
{
    char address[ENDPOINT_TEXT_SIZE];
    const char *who = address_text(endpoint_address(from), address);
    if (delivery->reader.key_count == 0) {
        host_notice(&delivery->host,
                    "%s is in a private game on this port; pass its --key-file to join", who);
    } else if (verdict == SEAL_ABSENT) {
        host_notice(&delivery->host, "%s plays on this port without a key and is ignored", who);
    } else if (verdict == SEAL_WRONG_KEY) {
        host_notice(
            &delivery->host,
            "wrong key: %s has a different key, or its datagrams come damaged; all need the "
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

static void reject(struct delivery *delivery, const struct packet *packet)
{
    enum seal_verdict verdict = delivery->reader.seal;
    if (!packet_is_probe(packet) && delivery->rejections[verdict] < REJECTIONS_TO_TELL &&
        ++delivery->rejections[verdict] == REJECTIONS_TO_TELL) {
        explain_rejection(delivery, verdict, packet->from);
    }
}

static inline enum verdict apply(struct delivery *delivery, const struct packet *packet,
                                 uint64_t now_ns)
{
    enum verdict verdict = delivery->protocol->on_packet(delivery->session, packet, now_ns);
    counters_add(delivery->counters, verdict_counter(verdict), 1);
    if (verdict == VERDICT_MALFORMED && !packet_is_probe(packet)) {
        explainer_take(&delivery->explainer, delivery->protocol, delivery->session, packet);
    }
    if (delivery->tap.on_applied != NULL && verdict == VERDICT_APPLIED) {
        delivery->tap.on_applied(delivery->tap.context, packet->bytes, packet->length);
    }
    return verdict;
}

enum verdict delivery_apply(struct delivery *delivery, const struct packet *packet, uint64_t now_ns)
{
    return apply(delivery, packet, now_ns);
}

/* Whether the network did this, the path's table decides: it knows who is at the other end. */
static void note_damage(const struct delivery *delivery, const struct packet *packet,
                        enum host_count kind)
{
    metered_host_add(traffic_meter_host(delivery->reader.meter, endpoint_address(packet->from)),
                     kind, !packet_is_probe(packet));
}

static bool is_padded_as_ours(const struct delivery *delivery, const struct packet *packet)
{
    static const uint8_t zeros[PADDED_SIZE_MAX];
    size_t own = delivery->protocol->paddable_bytes;
    return packet->length == delivery->padded_bytes &&
           memcmp(packet->bytes + own, zeros, packet->length - own) == 0;
}

/* Empties the reader, and returns how many packets it held. */
static inline uint32_t drain(struct delivery *delivery, struct delay_sampler *sampler,
                             const uint8_t *upcoming, uint64_t now_ns)
{
    uint32_t count = 0;
    struct packet packet;
    for (enum unwrapped kind; (kind = datagram_reader_next(&delivery->reader, &packet));) {
        count += kind != UNWRAPPED_RELAY_MESSAGE;
        if (kind == UNWRAPPED_PACKET) {
            const struct packet *datagram = datagram_reader_begun(&delivery->reader, &packet);
            if (sampler != NULL && datagram != NULL) {
                delay_sampler_on_arrival(sampler, datagram, delivery->reader.released_ns);
            }
            prefetch(upcoming); /* another core has just written it */
            upcoming += packet.length;
            if (apply(delivery, &packet, now_ns) == VERDICT_MALFORMED) {
                note_damage(delivery, &packet, HOST_UNREADABLE);
            } else if (delivery->padded_bytes > 0 && !is_padded_as_ours(delivery, &packet)) {
                note_damage(delivery, &packet, HOST_MISSHAPEN);
            }
        } else if (kind == UNWRAPPED_UNAUTHENTIC) {
            if (delivery->reader.seal <= SEAL_WRONG_KEY) {
                note_damage(delivery, &packet, HOST_UNREADABLE);
            }
            reject(delivery, &packet);
        } else if (delivery->relay_link.udp != NULL) {
            relay_link_on_datagram(&delivery->relay_link, packet.bytes, packet.length, now_ns);
        }
    }
    return count;
}

static uint32_t drain_and_time(struct delivery *delivery, const uint8_t *upcoming, uint64_t now_ns)
{
    uint32_t count = drain(delivery, delivery->sampler, upcoming, now_ns);
    if (count > 0 && delivery->latency_meter != NULL) {
        latency_meter_start(delivery->latency_meter, delivery->reader.arrived_ns,
                            delivery->reader.released_ns, count);
    }
    return count;
}

uint32_t delivery_take_datagrams(struct delivery *delivery, const struct receive_buffer *received,
                                 const uint8_t *upcoming, uint64_t now_ns)
{
    const struct faults *faults = &delivery->reader.faults;
    if (delivery->prefetches && received->length > 0 && faults->delay_ns == 0) {
        delivery->protocol->prefetch(delivery->session, received->bytes, received->datagram_size,
                                     received->length / received->datagram_size);
    }
    datagram_reader_take(&delivery->reader, received);
    uint32_t count = drain_and_time(delivery, upcoming, now_ns);
    return count > 0 ? count : receive_buffer_datagrams(received);
}

void delivery_take_own(struct delivery *delivery, const uint8_t *bytes, size_t length,
                       uint64_t now_ns)
{
    endpoint from = endpoint_of(*delivery->own_address, endpoint_port(delivery->reader.address));
    datagram_reader_take(&delivery->reader,
                         &(struct receive_buffer){.bytes = (uint8_t *)bytes,
                                                  .length = (uint32_t)length,
                                                  .datagram_size = (uint32_t)length,
                                                  .from = from,
                                                  .arrived_ns = now_ns});
    drain(delivery, NULL, bytes, now_ns); /* it crossed no network, so it has no delay */
}

static void prefetch_delayed(const struct delivery *delivery, uint64_t now_ns)
{
    uint8_t heads[PREFETCHED_DELAYED * PREFETCHED_BYTES];
    uint32_t count = delay_line_peek(&delivery->reader.delayed, now_ns, heads, PREFETCHED_BYTES,
                                     PREFETCHED_DELAYED);
    delivery->protocol->prefetch(delivery->session, heads, PREFETCHED_BYTES, count);
}

uint32_t delivery_release_delayed(struct delivery *delivery, uint32_t limit, uint64_t now_ns)
{
    if (delivery->prefetches) {
        prefetch_delayed(delivery, now_ns);
    }
    uint32_t count = 0;
    for (; count < limit && datagram_reader_release(&delivery->reader, now_ns); count++) {
        drain_and_time(delivery, delivery->reader.run.bytes, now_ns);
    }
    return count;
}

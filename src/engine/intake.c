/* Faults, seals, and the counter that each datagram ends in. */
#include "engine/intake.h"

#include "engine/survey.h"
#include "net/bundle.h"
#include "net/clock.h"

enum {
    REJECTIONS_TO_TELL = 3, /* one odd packet is noise; a few mean that someone is trying to play */
    PREFETCH_AHEAD = 4,
    PREFETCH_PLAYERS = 1000, /* fewer stay in the cache anyway */
};

void intake_init(struct intake *intake, struct region *region, const struct node_config *config,
                 const struct host *host, struct counters *counters, struct stopwatch *stopwatch)
{
    *intake = (struct intake){
        .protocol = config->protocol,
        .prefetch = config->session.robots >= PREFETCH_PLAYERS ? config->protocol->prefetch : NULL,
        .host = *host,
        .tap = config->tap,
        .meter = config->meters_arrivals ? config->meter : NULL,
        .counters = counters,
        .stopwatch = stopwatch,
        .faults = config->faults,
        .fault_state = {.random = random_seeded(~config->session.seed)},
        .has_key = config->udp.has_key,
    };
    if (faults_any(&config->faults)) {
        delay_line_init(&intake->delayed, region, DELAY_LINE_MAX);
    }
    if (intake->has_key) {
        seal_checker_init(&intake->seals, region, &config->udp.key, clock_wall_ns() / NS_PER_MS);
    }
}

static void explain_rejection(struct intake *intake, enum seal_verdict verdict, endpoint from)
{
    char address[ENDPOINT_TEXT_SIZE];
    const char *who = address_text(endpoint_address(from), address);
    if (!intake->has_key) {
        host_notice(&intake->host,
                    "%s is in a private game on this port; pass its --key-file to join", who);
    } else if (verdict == SEAL_ABSENT) {
        host_notice(&intake->host, "%s plays on this port without a key and is ignored", who);
    } else if (verdict == SEAL_WRONG_KEY) {
        host_notice(&intake->host,
                    "wrong key: %s plays on this port with a different key; everyone needs the "
                    "same --key-file%s",
                    who,
                    intake->seals.key.is_beyond_ascii
                        ? ". Copy the file: typed again, its non-ASCII letters may get another "
                          "Unicode normalisation"
                        : "");
    } else if (verdict == SEAL_OUT_OF_TIME) {
        host_notice(&intake->host,
                    "%s has the right key but the wrong time: it replays a recording, or one of "
                    "our clocks needs setting",
                    who);
    }
}

/* Takes the seal off. False if the datagram is not to be believed. */
static bool unseal(struct intake *intake, struct packet *packet)
{
    enum seal_verdict verdict = SEAL_WRONG_KEY;
    if (intake->has_key) {
        verdict =
            seal_check(&intake->seals, packet->bytes, packet->length, clock_wall_ns() / NS_PER_MS);
    }
    if (verdict == SEAL_GOOD) {
        packet->length -= SEAL_BYTES;
        return true;
    }
    counters_add(intake->counters, verdict <= SEAL_WRONG_KEY ? COUNT_UNAUTHENTIC : COUNT_REPLAYED,
                 1);
    if (!survey_is_probe(packet) && intake->rejections[verdict] < REJECTIONS_TO_TELL &&
        ++intake->rejections[verdict] == REJECTIONS_TO_TELL) {
        explain_rejection(intake, verdict, packet->from);
    }
    return false;
}

inline enum verdict intake_apply(struct intake *intake, const struct packet *packet,
                                 uint64_t now_ns)
{
    enum verdict verdict = intake->protocol->on_packet(intake->session, packet, now_ns);
    counters_add(intake->counters, verdict_counter(verdict), 1);
    if (intake->tap.on_applied != NULL && verdict == VERDICT_APPLIED) {
        intake->tap.on_applied(intake->tap.context, packet->bytes, packet->length);
    }
    return verdict;
}

/* The datagram was counted as one packet when it was read. Returns how many it held. */
static uint32_t unbundle(struct intake *intake, struct packet packet, uint64_t now_ns)
{
    struct bundle_reader bundle;
    if (!bundle_open(&bundle, packet.bytes, packet.length)) {
        counters_add(intake->counters, COUNT_MALFORMED, 1);
        return 1;
    }
    uint32_t count = 0;
    for (; bundle_next(&bundle, &packet.bytes, &packet.length); count++) {
        intake_apply(intake, &packet, now_ns);
    }
    counters_add(intake->counters, COUNT_RECEIVED, count - 1);
    counters_add(intake->counters, COUNT_BUNDLES_RECEIVED, 1);
    return count;
}

/* Returns how many packets the datagram held. */
static inline uint32_t deliver(struct intake *intake, struct packet packet, uint64_t now_ns)
{
    if ((intake->has_key || seal_is_present(packet.bytes, packet.length)) &&
        !unseal(intake, &packet)) {
        return 1;
    }
    if (bundle_is_present(packet.bytes, packet.length)) {
        return unbundle(intake, packet, now_ns);
    }
    intake_apply(intake, &packet, now_ns);
    return 1;
}

static void impair(struct intake *intake, struct packet packet, uint64_t arrived_ns)
{
    uint64_t delays_ns[2];
    unsigned copies = faults_judge(&intake->faults, &intake->fault_state, delays_ns);
    if (copies != 1) {
        counters_add(intake->counters, copies == 0 ? COUNT_INJECTED_LOSS : COUNT_INJECTED_COPIES,
                     1);
        metered_host_add(traffic_meter_host(intake->meter, endpoint_address(packet.from)),
                         HOST_INJECTED_LOSS, copies == 0);
    }
    for (unsigned i = 0; i < copies; i++) {
        struct held held = {.due_ns = arrived_ns + delays_ns[i],
                            .since_ns = arrived_ns,
                            .from = packet.from,
                            .length = (uint32_t)packet.length,
                            .bytes = packet.bytes};
        if (!delay_line_push(&intake->delayed, held)) {
            counters_add(intake->counters, COUNT_DROPPED_RING, 1);
        }
    }
}

uint32_t intake_take_parcel(struct intake *intake, const struct parcel *parcel,
                            const uint8_t *upcoming, uint64_t now_ns)
{
    if (intake->streams != NULL) {
        return intake_take_frames(intake, parcel, now_ns);
    }
    bool impaired = faults_any(&intake->faults);
    uint32_t count = parcel_count_in(parcel, intake->counters);
    uint32_t packets = impaired ? count : 0;
    for (uint32_t i = 0; i < count; i++) {
        uint32_t offset = i * parcel->datagram_size;
        struct packet packet = {parcel->bytes + offset,
                                MIN(parcel->datagram_size, parcel->length - offset), parcel->from};
        __builtin_prefetch(upcoming + offset);
        if (i + PREFETCH_AHEAD + 1 < count && intake->prefetch != NULL) {
            intake->prefetch(intake->session, packet.bytes + PREFETCH_AHEAD * packet.length,
                             packet.length);
        }
        if (intake->tap.on_wire != NULL) {
            intake->tap.on_wire(intake->tap.context,
                                &(struct datagram){packet.bytes, packet.length, packet.from,
                                                   intake->address, parcel->arrived_ns});
        }
        if (impaired) {
            impair(intake, packet, parcel->arrived_ns);
        } else {
            packets += deliver(intake, packet, now_ns);
        }
    }
    if (!impaired) {
        stopwatch_start(intake->stopwatch, parcel->arrived_ns, packets);
    }
    return packets;
}

void intake_take_own(struct intake *intake, const uint8_t *bytes, size_t length, uint64_t now_ns)
{
    struct packet packet = {bytes, length,
                            endpoint_of(*intake->own_address, endpoint_port(intake->address))};
    counters_add(intake->counters, COUNT_RECEIVED, 1);
    counters_add(intake->counters, COUNT_BYTES_RECEIVED, length);
    if (faults_any(&intake->faults)) {
        impair(intake, packet, now_ns);
    } else {
        deliver(intake, packet, now_ns);
    }
}

uint32_t intake_release_delayed(struct intake *intake, uint32_t limit, uint64_t now_ns)
{
    uint32_t count = 0;
    for (struct held held; count < limit && delay_line_pop(&intake->delayed, now_ns, &held);
         count++) {
        if (intake->streams != NULL) {
            intake_deliver_frame(intake, &held, now_ns);
        } else {
            stopwatch_start(
                intake->stopwatch, held.since_ns,
                deliver(intake, (struct packet){held.bytes, held.length, held.from}, now_ns));
        }
    }
    return count;
}

/* Sends a probe to each named host in turn, and counts and times those that come. */
#include "control/network_test/unicast_prober.h"

#include "control/network_test/gossip.h"

#define INTERVAL_NS (300 * NS_PER_MS)
#define CARRYING_INTERVAL_NS (100 * NS_PER_MS) /* while multicast does not reach everyone */

enum {
    PROBE_BYTES = 21,
    SEND_TIMES = 64,
    ROW_ROOM = 600,
};

struct unicast_probe {
    uint32_t number;
    bool counts; /* it was sent while the robots played or settled */
    uint64_t receiver;
    uint32_t echoed;
    uint32_t held_us;
};

struct unicast_peer {
    uint64_t speaker; /* zero until one is known there */
    uint64_t sent_ns[SEND_TIMES];
    uint32_t sent;
    uint32_t echoed;
    uint32_t next_cell[2]; /* of a row that is passed on, and of our own */

    uint32_t latest; /* of its probes */
    uint64_t seen;   /* a bit for each up to that one */
    uint64_t latest_ns;
    uint64_t counted;
    struct round_trip_log round_trips;
};

static void transcribe_probe(struct cursor *cursor, struct unicast_probe *probe)
{
    cursor_u32(cursor, &probe->number);
    cursor_bool(cursor, &probe->counts);
    cursor_u64(cursor, &probe->receiver);
    cursor_u32(cursor, &probe->echoed);
    cursor_u32(cursor, &probe->held_us);
}

void unicast_prober_init(struct unicast_prober *prober, struct side_channel *channel)
{
    *prober = (struct unicast_prober){.channel = channel, .due_ns = NEVER};
}

void unicast_prober_start(struct unicast_prober *prober, struct region *region, uint64_t now_ns)
{
    prober->peers = REGION_ARRAY(region, struct unicast_peer, prober->channel->named_count);
    prober->due_ns = prober->peers != NULL && prober->channel->named_count > 1 ? now_ns : NEVER;
}

/* False for a copy, and for one too old to tell. */
static bool is_first_sight(struct unicast_peer *peer, uint32_t number, uint64_t arrived_ns)
{
    if (number > peer->latest) {
        peer->seen = number - peer->latest < 64 ? peer->seen << (number - peer->latest) : 0;
        peer->latest = number;
        peer->latest_ns = arrived_ns;
    }
    uint64_t bit = peer->latest - number < 64 ? UINT64_C(1) << (peer->latest - number) : 0;
    bool is_first = bit != 0 && !(peer->seen & bit);
    peer->seen |= bit;
    return is_first;
}

bool unicast_prober_on_message(struct unicast_prober *prober, const struct speaker *sender,
                               struct side_body body, uint64_t arrived_ns)
{
    struct side_channel *channel = prober->channel;
    struct cursor cursor = cursor_reading(body.bytes, body.length);
    struct unicast_probe probe = {0};
    uint32_t name = side_channel_name_of(channel, sender);
    transcribe_probe(&cursor, &probe);
    if (cursor.failed || name == NO_SLOT || prober->peers == NULL) {
        return false;
    }
    struct unicast_peer *peer = &prober->peers[name];
    bool knows_us = probe.receiver == channel->id;
    if (peer->speaker == sender->id && is_first_sight(peer, probe.number, arrived_ns)) {
        peer->counted += probe.counts;
    }
    if (knows_us && probe.echoed > peer->echoed && peer->sent - probe.echoed < SEND_TIMES) {
        uint64_t left_ns = peer->sent_ns[probe.echoed % SEND_TIMES] + probe.held_us * NS_PER_US;
        peer->echoed = probe.echoed;
        if (left_ns <= arrived_ns && channel->status.stage == SIDE_PLAYING) {
            round_trip_log_add(&peer->round_trips, arrived_ns - left_ns, &channel->random);
        }
    }
    return knows_us;
}

/* A host's swarm may have been started again while we waited for it. */
static const struct speaker *find_speaker_at(struct unicast_prober *prober, uint32_t name)
{
    struct unicast_peer *peer = &prober->peers[name];
    const struct speaker *best = NULL;
    EACH_SPEAKER(speaker, prober->channel) {
        if (speaker->status.is_swarm && speaker->detail.name != 0 &&
            (speaker->detail.name == prober->channel->named[name].address ||
             speaker->address == prober->channel->named[name].address) &&
            (best == NULL || speaker->is_member > best->is_member ||
             (speaker->is_member == best->is_member && speaker->known_ns > best->known_ns))) {
            best = speaker;
        }
    }
    if (best != NULL && best->id != peer->speaker) {
        peer->speaker = best->id;
        peer->latest = 0;
        peer->seen = peer->counted = 0;
    }
    return best;
}

static void send_probe(struct unicast_prober *prober, uint32_t name, const struct matrix *matrix,
                       bool passes_on, uint64_t now_ns)
{
    struct side_channel *channel = prober->channel;
    struct unicast_peer *peer = &prober->peers[name];
    const struct speaker *speaker = find_speaker_at(prober, name);
    struct unicast_probe probe = {
        ++peer->sent, prober->round_counts, peer->speaker, peer->latest,
        (uint32_t)MIN(elapsed(peer->latest_ns, now_ns) / NS_PER_US, UINT32_MAX)};
    uint8_t bodies[PROBE_BYTES + SIDE_BODY_MAX];
    struct cursor cursor = cursor_writing(bodies, PROBE_BYTES);
    struct side_datagram datagram = side_channel_datagram(channel);
    transcribe_probe(&cursor, &probe);
    datagram.bodies[SIDE_UNICAST] = (struct side_body){bodies, PROBE_BYTES};
    peer->sent_ns[peer->sent % SEND_TIMES] = now_ns;

    uint8_t *end = bodies + PROBE_BYTES;
    if (passes_on && speaker != NULL && channel->status.stage == SIDE_GONE) {
        const struct matrix_row *row = matrix_find(matrix, speaker->detail.wanted_row);
        if (row == NULL || !row->header.is_final || row->complete_ns == 0 || peer->sent % 2 == 0 ||
            row->header.speaker == speaker->id) {
            row = matrix_find(matrix, channel->id);
        }
        uint32_t *next = &peer->next_cell[row->header.speaker == channel->id];
        datagram.bodies[SIDE_ROW] = (struct side_body){end, matrix_write(row, next, end, ROW_ROOM)};
        end += datagram.bodies[SIDE_ROW].length;
    }
    if (passes_on || speaker == NULL ||
        elapsed(speaker->heard_ns, now_ns) > side_channel_lately_ns(channel)) {
        size_t room = (size_t)(bodies + sizeof bodies - end);
        datagram.bodies[SIDE_HOSTS] =
            (struct side_body){end, gossip_write(channel, end, room, now_ns)};
    }
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    host_send(&channel->host, endpoint_of(channel->named[name].address, SIDE_PORT), bytes,
              side_encode(&datagram, bytes));
}

/* The first name from that one on that is not ours; beyond the last if there is none. */
static uint32_t next_other_host(const struct side_channel *channel, uint32_t name)
{
    while (name < channel->named_count && channel->named[name].address == channel->detail.name) {
        name++;
    }
    return name;
}

void unicast_prober_poll(struct unicast_prober *prober, const struct matrix *matrix, bool passes_on,
                         uint64_t now_ns)
{
    struct side_channel *channel = prober->channel;
    if (now_ns < prober->due_ns || channel->sequence == 0) {
        return;
    }
    bool is_carrying = passes_on || channel->detail.hears + 1U < channel->named_count;
    prober->due_ns =
        next_beat(prober->due_ns, is_carrying ? CARRYING_INTERVAL_NS : INTERVAL_NS, now_ns);
    /* A round is counted as soon as it is sent, or the last report could be one short. */
    if (prober->turn == 0) {
        prober->round_counts =
            channel->status.stage >= SIDE_PLAYING && channel->status.stage <= SIDE_SETTLING;
    }
    uint32_t name = next_other_host(channel, prober->turn);
    if (name < channel->named_count) {
        send_probe(prober, name, matrix, passes_on, now_ns);
    }
    prober->turn = next_other_host(channel, name + 1);
    if (prober->turn >= channel->named_count) {
        prober->turn = 0;
        channel->detail.probes += prober->round_counts;
    }
}

struct unicast_figures unicast_prober_describe(const struct unicast_prober *prober, ip_address from)
{
    for (uint32_t i = 0; prober->peers != NULL && i < prober->channel->named_count; i++) {
        const struct unicast_peer *peer = &prober->peers[i];
        const struct speaker *speaker = side_channel_speaker(prober->channel, peer->speaker);
        if (speaker != NULL && speaker->address == from && speaker->was_gathered) {
            uint64_t sent = MAX(speaker->detail.probes, peer->counted);
            return (struct unicast_figures){sent, sent - peer->counted,
                                            round_trip_log_describe(&peer->round_trips)};
        }
    }
    return (struct unicast_figures){0};
}

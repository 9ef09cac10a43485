/* Sends and receives the side channel's reports and echoes. */
#include "control/side_channel/channel.h"

#include "base/text/text.h"
#include "control/side_channel/report_counter.h"

#include <string.h>

#define INTERVAL_NS (250 * NS_PER_MS)
#define HURRIED_INTERVAL_NS (50 * NS_PER_MS)
#define INTERVAL_PER_SPEAKER_NS (20 * NS_PER_MS) /* so that all together send 50 a second */
#define INTERVAL_MAX_NS (5 * NS_PER_S)
#define PATIENCE_MIN_NS (3 * NS_PER_S)
#define USUAL_TRANSIT_NS (50 * NS_PER_MS) /* assumed at most, where no echo tells */

enum {
    HURRIED_REPORTS = 3,
    LISTS_BYTES_MAX =
        SIDE_ECHOES_MAX * SIDE_ECHO_BYTES + SIDE_DESTINATIONS_MAX * SIDE_DESTINATION_BYTES,
    REPORTS_MISSED_MAX = 6,
    OVERTAKEN_MAX = 16, /* reports by which one that was passed on may be ahead of one that comes */
};

void side_channel_init(struct side_channel *channel, struct region *region,
                       const struct side_config *config, const struct host *host, uint64_t now_ns)
{
    static const enum path_kind kinds[] = {[TRANSPORT_GROUP] = PATH_GROUP,
                                           [TRANSPORT_UNICAST] = PATH_UNICAST,
                                           [TRANSPORT_STREAMS] = PATH_TCP};
    *channel =
        (struct side_channel){.config = *config,
                              .host = *host,
                              .random = random_seeded(config->identity_seed),
                              .started_ns = NEVER,
                              .listening_ns = NEVER,
                              .due_ns = config->speaks ? now_ns : NEVER,
                              .speakers = REGION_ARRAY(region, struct speaker, config->hosts_max)};
    channel->id = random_next(&channel->random) >> 1 | 1;
    id_map_init(&channel->speaker_slots, region, config->hosts_max, random_next(&channel->random));
    path_table_init(&channel->paths, region, kinds[config->protocol->transport], config->hosts_max,
                    random_next(&channel->random), now_ns);
    channel->paths.own_address = config->own_address;
    channel->paths.own_size = config->datagram_size;
    channel->status.remaining_ms = UINT32_MAX;
    channel->detail = (struct side_detail){.is_present = true, .dscp = config->dscp};
}

/* A server may serve several protocols, so its players go by its name. */
static const char *game_name(const struct side_channel *channel)
{
    const struct protocol *protocol = channel->config.protocol;
    return (protocol->server != NULL ? protocol->server : protocol)->name;
}

bool side_channel_is_of_game(const struct side_channel *channel,
                             const struct side_datagram *datagram)
{
    return datagram->game == channel->config.game &&
           strcmp(datagram->protocol, game_name(channel)) == 0;
}

struct speaker *side_channel_speaker(const struct side_channel *channel, uint64_t id)
{
    uint32_t slot = id_map_get(&channel->speaker_slots, id);
    return slot != NO_SLOT ? &channel->speakers[slot] : NULL;
}

ip_address side_channel_host_at(const struct side_channel *channel, ip_address source)
{
    ip_address host = 0;
    EACH_SPEAKER(speaker, channel) {
        if (speaker->address == source && speaker->is_counted) {
            ip_address own = speaker->detail.address != 0 ? speaker->detail.address : source;
            host = host == 0 || host == own ? own : source;
        }
    }
    return host != 0 && source != channel->paths.own_address ? host : source;
}

uint32_t side_channel_name_of(const struct side_channel *channel, const struct speaker *speaker)
{
    for (uint32_t i = 0; i < channel->named_count; i++) {
        ip_address named = channel->named[i].address;
        if (named == speaker->address || named == speaker->detail.name) {
            return i;
        }
    }
    return NO_SLOT;
}

struct speaker *side_channel_sender(const struct side_channel *channel,
                                    const struct side_datagram *datagram, ip_address from)
{
    struct speaker *speaker = side_channel_speaker(channel, datagram->speaker);
    return side_channel_is_of_game(channel, datagram) && speaker != NULL && speaker->address == from
               ? speaker
               : NULL;
}

bool side_channel_believes(const struct side_channel *channel, const struct side_datagram *datagram,
                           endpoint from)
{
    const struct speaker *speaker = side_channel_sender(channel, datagram, endpoint_address(from));
    return speaker != NULL && speaker->id != channel->id && speaker->is_counted;
}

struct side_datagram side_channel_datagram(const struct side_channel *channel)
{
    struct side_datagram datagram = {
        .game = channel->config.game, .speaker = channel->id, .sequence = 1};
    text_copy(datagram.protocol, sizeof datagram.protocol, game_name(channel));
    return datagram;
}

static void send_to_everyone(const struct side_channel *channel, struct side_datagram *datagram)
{
    uint8_t bytes[SIDE_DATAGRAM_MAX];
    host_send(&channel->host, EVERYONE, bytes, side_encode(datagram, bytes));
}

void side_channel_send(const struct side_channel *channel, enum side_message type,
                       const uint8_t *body, size_t length)
{
    struct side_datagram datagram = side_channel_datagram(channel);
    datagram.bodies[type] = (struct side_body){body, length};
    send_to_everyone(channel, &datagram);
}

void side_channel_send_match(const struct side_channel *channel, const uint8_t *body, size_t length)
{
    struct side_datagram datagram = side_channel_datagram(channel);
    datagram.match = body;
    datagram.match_length = length;
    send_to_everyone(channel, &datagram);
}

/* Only the hosts of a test hurry together, so no crowd of others may set their starts apart. */
uint64_t side_channel_interval_ns(const struct side_channel *channel, bool is_hurried)
{
    uint32_t sharers = is_hurried && channel->status.hosts > 0
                           ? MIN(channel->believed_count, channel->status.hosts)
                           : channel->believed_count;
    uint64_t shared_ns = sharers * INTERVAL_PER_SPEAKER_NS;
    return is_hurried ? CLAMP(shared_ns / 2, HURRIED_INTERVAL_NS, INTERVAL_MAX_NS)
                      : CLAMP(shared_ns, INTERVAL_NS, INTERVAL_MAX_NS);
}

uint64_t side_channel_lately_ns(const struct side_channel *channel)
{
    return 3 * side_channel_interval_ns(channel, false);
}

uint64_t side_channel_patience_ns(const struct side_channel *channel)
{
    return MAX(REPORTS_MISSED_MAX * side_channel_interval_ns(channel, false), PATIENCE_MIN_NS);
}

/* With the table full, someone who was never believed makes way, or who is long gone. */
static struct speaker *find_room(struct side_channel *channel, uint64_t now_ns)
{
    if (channel->speaker_count < channel->config.hosts_max) {
        return &channel->speakers[channel->speaker_count++];
    }
    struct speaker *oldest = NULL;
    EACH_SPEAKER(speaker, channel) {
        bool is_gone = elapsed(speaker->known_ns, now_ns) > side_channel_patience_ns(channel);
        if (!speaker->is_member && (!speaker->is_counted || is_gone) &&
            (oldest == NULL || speaker->known_ns < oldest->known_ns)) {
            oldest = speaker;
        }
    }
    if (oldest != NULL) {
        id_map_remove(&channel->speaker_slots, oldest->id);
    }
    return oldest;
}

static struct speaker *find_speaker(struct side_channel *channel, uint64_t id, ip_address address,
                                    uint64_t now_ns)
{
    uint32_t slot = id_map_get(&channel->speaker_slots, id);
    if (slot != NO_SLOT) {
        return &channel->speakers[slot];
    }
    struct speaker *speaker = find_room(channel, now_ns);
    if (speaker != NULL) {
        *speaker = (struct speaker){.id = id, .address = address};
        id_map_put(&channel->speaker_slots, id, (uint32_t)(speaker - channel->speakers));
    }
    return speaker;
}

/* Returns a time, on our clock, by which the echo had not yet left; zero if it is not news. */
static uint64_t take_echo(struct side_channel *channel, struct speaker *speaker,
                          const struct side_echo *echo, uint64_t remote_ns, uint64_t arrived_ns)
{
    if (echo->sequence <= speaker->echoed || echo->sequence > channel->sequence ||
        channel->sequence - echo->sequence >= SEND_TIMES_KEPT) {
        return 0;
    }
    uint64_t left_ns =
        channel->sent_ns[echo->sequence % SEND_TIMES_KEPT] + echo->held_us * NS_PER_US;
    struct path *path = path_table_from(&channel->paths, speaker->address);
    speaker->echoed = echo->sequence;
    speaker->exchange =
        (struct clock_exchange){remote_ns, left_ns, arrived_ns, echo->held_us * NS_PER_US};
    bool is_in_play = channel->status.stage <= SIDE_PLAYING ||
                      channel->sent_ns[echo->sequence % SEND_TIMES_KEPT] < channel->play_ended_ns;
    if (path != NULL && left_ns <= arrived_ns && is_in_play) {
        path_add_round_trip(path, arrived_ns - left_ns, &channel->paths.random);
    }
    return MIN(left_ns, arrived_ns);
}

/* Of a report that was not yet sent at `left_ns`. `datagram` is NULL if it was passed on. */
static void take_state(struct side_channel *channel, struct speaker *speaker,
                       const struct speaker_state *state, const struct side_datagram *datagram,
                       uint64_t left_ns)
{
    struct report_reader reader = {channel->status.serves, channel->listening_ns};
    speaker->known_sequence = state->sequence;
    speaker->report = state->report;
    speaker->status = state->status;
    speaker->detail = state->detail;
    report_note_start(&channel->paths, reader, speaker, left_ns);
    if (speaker->is_believed || speaker->is_member) {
        channel->believed_count += !speaker->is_counted;
        report_count(&channel->paths, reader, speaker, datagram);
    }
}

void side_channel_on_passed_report(struct side_channel *channel, uint64_t id, ip_address address,
                                   const struct speaker_state *state, bool is_vouched_for,
                                   uint64_t heard_ns)
{
    struct speaker *speaker =
        id != channel->id ? find_speaker(channel, id, address, heard_ns) : NULL;
    if (speaker == NULL || speaker->address != address) {
        return;
    }
    speaker->is_believed = speaker->is_believed || is_vouched_for;
    bool is_heard = speaker->heard_ns != 0 && elapsed(speaker->heard_ns, heard_ns) <
                                                  2 * side_channel_interval_ns(channel, false);
    bool is_news = state->sequence > speaker->known_sequence ||
                   (state->sequence != speaker->known_sequence &&
                    elapsed(speaker->known_ns, heard_ns) > side_channel_patience_ns(channel));
    if (is_news && !is_heard) {
        speaker->known_ns = MAX(speaker->known_ns, heard_ns);
        take_state(channel, speaker, state, NULL, saturating_sub(heard_ns, UNTIMED_TRANSIT_NS));
    }
}

enum verdict side_channel_on_packet(struct side_channel *channel, const struct packet *packet,
                                    uint64_t arrived_ns)
{
    struct side_datagram datagram;
    return side_decode(packet->bytes, packet->length, &datagram)
               ? side_channel_on_datagram(channel, &datagram, endpoint_address(packet->from),
                                          arrived_ns)
               : VERDICT_MALFORMED;
}

enum verdict side_channel_on_datagram(struct side_channel *channel,
                                      const struct side_datagram *datagram, ip_address address,
                                      uint64_t arrived_ns)
{
    if (!datagram->has_report || !side_channel_is_of_game(channel, datagram)) {
        return VERDICT_IGNORED;
    }
    struct speaker *speaker = find_speaker(channel, datagram->speaker, address, arrived_ns);
    if (speaker == NULL || speaker->address != address) {
        return VERDICT_REFUSED;
    }
    if (datagram->sequence <= speaker->sequence) {
        return VERDICT_STALE;
    }
    speaker->sequence = datagram->sequence;
    speaker->heard_ns = arrived_ns;
    speaker->is_owed_echo = true;
    speaker->exchange.remote_ns = 0;
    uint64_t left_ns = channel->config.speaks ? 0 : saturating_sub(arrived_ns, USUAL_TRANSIT_NS);
    for (uint32_t i = 0; i < datagram->echo_count; i++) {
        if (datagram->echoes[i].speaker == channel->id) {
            left_ns = take_echo(channel, speaker, &datagram->echoes[i], datagram->detail.clock_ns,
                                arrived_ns);
        }
    }
    speaker->is_believed = speaker->is_believed || speaker->echoed > 0 ||
                           speaker->id == channel->id || !channel->config.speaks;
    if (speaker->known_sequence - datagram->sequence - 1 >= OVERTAKEN_MAX) {
        speaker->known_ns = arrived_ns;
        take_state(channel, speaker,
                   &(struct speaker_state){datagram->sequence, datagram->report, datagram->status,
                                           datagram->detail},
                   datagram, left_ns);
    }
    return VERDICT_APPLIED;
}

/* Echoes, destinations and names share their room, so names make no report longer than it can be.
 */
static size_t room_left(const struct side_datagram *datagram)
{
    return saturating_sub(LISTS_BYTES_MAX,
                          datagram->echo_count * SIDE_ECHO_BYTES +
                              datagram->destination_count * SIDE_DESTINATION_BYTES +
                              datagram->bodies[SIDE_NAMES].length);
}

/* Goes on from where the last report stopped, so that with many speakers each has its turn. */
static void echo_in_turn(struct side_channel *channel, struct side_datagram *datagram,
                         bool believed, uint32_t room, uint64_t now_ns)
{
    uint32_t *cursor = &channel->echo_cursors[believed];
    for (uint32_t i = 0; i < channel->speaker_count && datagram->echo_count < room; i++) {
        *cursor = (*cursor + 1) % channel->speaker_count;
        struct speaker *speaker = &channel->speakers[*cursor];
        if (speaker->is_owed_echo && speaker->is_counted == believed) {
            uint64_t held_us = elapsed(speaker->heard_ns, now_ns) / NS_PER_US;
            speaker->is_owed_echo = false;
            datagram->echoes[datagram->echo_count++] = (struct side_echo){
                speaker->id, speaker->sequence, (uint32_t)MIN(held_us, UINT32_MAX)};
        }
    }
}

/* Strangers get what room the believed leave, and at least a quarter, so a flood starves nobody. */
static void add_echoes(struct side_channel *channel, struct side_datagram *datagram,
                       uint64_t now_ns)
{
    uint32_t room = (uint32_t)MIN(room_left(datagram) / SIDE_ECHO_BYTES, SIDE_ECHOES_MAX);
    echo_in_turn(channel, datagram, true, room * 3 / 4, now_ns);
    echo_in_turn(channel, datagram, false, room, now_ns);
    echo_in_turn(channel, datagram, true, room, now_ns);
}

static void add_destinations(struct side_channel *channel, const struct traffic_reading *reading,
                             struct side_datagram *datagram)
{
    uint32_t count = MIN(reading->host_count, SIDE_DESTINATIONS_MAX);
    while (channel->paths.kind != PATH_GROUP && datagram->destination_count < count) {
        const struct host_traffic *host =
            &reading->hosts[channel->destination_cursor++ % reading->host_count];
        datagram->destinations[datagram->destination_count++] = (struct side_destination){
            host->address, host->of[HOST_SENT_TO], host->of[HOST_RESENT_TO]};
    }
}

/* Names come first in every other report. In the rest they go if there is room, but not a swarm's.
 */
static void add_lists(struct side_channel *channel, const struct traffic_reading *reading,
                      struct side_datagram *datagram, uint64_t now_ns)
{
    if (channel->sequence % 2 == 0) {
        datagram->bodies[SIDE_NAMES] = channel->names;
    }
    add_destinations(channel, reading, datagram);
    add_echoes(channel, datagram, now_ns);
    if ((!channel->status.is_swarm || channel->hurried > 0) &&
        channel->names.length <= room_left(datagram)) {
        datagram->bodies[SIDE_NAMES] = channel->names;
    }
}

/* A speaker that has said goodbye counts for as long as it still sends reports. */
static void count_speakers(struct side_channel *channel, uint64_t now_ns)
{
    uint64_t lately_ns = side_channel_lately_ns(channel);
    uint32_t hears = 0;
    channel->believed_count = 0;
    EACH_SPEAKER(speaker, channel) {
        channel->believed_count +=
            speaker->is_counted &&
            !(speaker->is_counted_gone && elapsed(speaker->known_ns, now_ns) > lately_ns);
        hears += speaker->id != channel->id && speaker->heard_ns != 0 &&
                 elapsed(speaker->heard_ns, now_ns) <= lately_ns;
    }
    channel->detail.hears = (uint16_t)hears;
}

static void report(struct side_channel *channel, const struct traffic_reading *reading,
                   uint64_t now_ns)
{
    uint64_t age_ns = elapsed(channel->started_ns, now_ns) + reading->slept_ns;
    struct side_datagram datagram = side_channel_datagram(channel);
    channel->report =
        (struct side_report){(uint32_t)MIN(age_ns / NS_PER_MS, UINT32_MAX), reading->of[TOTAL_SENT],
                             reading->of[TOTAL_REPEATED], reading->of[TOTAL_DROPPED_SEND],
                             channel->config.datagram_size};
    count_speakers(channel, now_ns);
    channel->detail.clock_ns = now_ns;
    channel->detail.address = channel->paths.own_address;
    datagram.sequence = ++channel->sequence;
    datagram.has_report = true;
    datagram.report = channel->report;
    datagram.status = channel->status;
    datagram.detail = channel->detail;
    add_lists(channel, reading, &datagram, now_ns);
    channel->sent_ns[channel->sequence % SEND_TIMES_KEPT] = now_ns;
    send_to_everyone(channel, &datagram);
}

void side_channel_on_reading(struct side_channel *channel, const struct traffic_reading *reading,
                             uint64_t now_ns)
{
    if (now_ns >= channel->due_ns) {
        report(channel, reading, now_ns);
        channel->hurried -= channel->hurried > 0;
        bool is_in_ramp = channel->status.step > 0 && channel->status.stage == SIDE_PLAYING;
        uint64_t wait_ns = side_channel_interval_ns(channel, channel->hurried > 0 || is_in_ramp);
        channel->due_ns =
            now_ns + random_between(&channel->random, wait_ns * 3 / 4, wait_ns * 5 / 4);
    }
    path_table_observe(&channel->paths, reading, now_ns);
}

void side_channel_hurry(struct side_channel *channel, uint32_t reports, uint64_t now_ns)
{
    if (channel->config.speaks) {
        uint64_t spread_ns = side_channel_interval_ns(channel, true) - HURRIED_INTERVAL_NS;
        channel->hurried = reports;
        channel->due_ns =
            MIN(channel->due_ns, now_ns + random_between(&channel->random, 0, spread_ns));
    }
}

void side_channel_announce(struct side_channel *channel, struct side_status status, uint64_t now_ns)
{
    bool is_news = status.stage != channel->status.stage || status.step != channel->status.step ||
                   status.step_phase != channel->status.step_phase;
    if (status.stage == SIDE_PLAYING && channel->status.stage < SIDE_PLAYING) {
        path_table_begin_play(&channel->paths, now_ns);
    } else if (status.stage > SIDE_PLAYING && channel->status.stage <= SIDE_PLAYING) {
        channel->play_ended_ns = now_ns;
    }
    channel->status = status;
    if (is_news) {
        side_channel_hurry(channel, HURRIED_REPORTS, now_ns);
    }
}

bool side_channel_describe(const struct side_channel *channel, uint64_t now_ns,
                           struct network_figures *figures)
{
    return path_table_describe(&channel->paths, side_channel_patience_ns(channel), now_ns, figures);
}

/* Hands each message of the side channel to the part that it is for. */
#include "control/network_test/network_test.h"

#include "base/trailers.h"
#include "control/network_test/attendance.h"
#include "control/network_test/gossip.h"

#define STRAGGLER_NS (200 * NS_PER_MS)

void network_test_init(struct network_test *test, struct region *region,
                       struct side_channel *channel)
{
    test->channel = channel;
    delay_meter_init(&test->delay, region, channel);
    size_prober_init(&test->sizes, region, channel);
    row_exchange_init(&test->rows, region, channel);
    unicast_prober_init(&test->unicast, channel);
}

enum verdict network_test_on_packet(struct network_test *test, const struct packet *packet,
                                    uint64_t arrived_ns)
{
    struct side_datagram datagram;
    if (!side_decode(packet->bytes, packet->length, &datagram)) {
        return VERDICT_MALFORMED;
    }
    ip_address from = endpoint_address(packet->from);
    enum verdict verdict = side_channel_on_datagram(test->channel, &datagram, from, arrived_ns);
    const struct speaker *speaker = side_channel_sender(test->channel, &datagram, from);
    if (speaker == NULL) {
        return verdict;
    }
    if (verdict == VERDICT_APPLIED) {
        delay_meter_on_report(&test->delay, speaker);
    }
    if (datagram.bodies[SIDE_HOSTS].bytes != NULL && speaker->id != test->channel->id) {
        gossip_read(test->channel, speaker->id, datagram.bodies[SIDE_HOSTS], arrived_ns);
        speaker = side_channel_sender(test->channel, &datagram, from);
        verdict = VERDICT_APPLIED;
    }
    if (speaker != NULL && datagram.bodies[SIDE_ROW].bytes != NULL) {
        row_exchange_on_message(&test->rows, speaker, datagram.bodies[SIDE_ROW], arrived_ns);
    }
    if (speaker != NULL && datagram.bodies[SIDE_SAMPLES].bytes != NULL) {
        delay_meter_on_message(&test->delay, speaker, datagram.bodies[SIDE_SAMPLES], arrived_ns);
    }
    if (speaker != NULL && datagram.bodies[SIDE_SIZES].bytes != NULL) {
        size_prober_on_message(&test->sizes, speaker, datagram.bodies[SIDE_SIZES], packet->length,
                               arrived_ns);
    }
    return verdict;
}

void network_test_on_unicast(struct network_test *test, const struct packet *packet,
                             uint64_t arrived_ns)
{
    struct side_datagram datagram;
    if (!side_decode(packet->bytes, packet->length, &datagram) ||
        !side_channel_is_of_game(test->channel, &datagram) ||
        datagram.speaker == test->channel->id) {
        return;
    }
    gossip_read(test->channel, datagram.speaker, datagram.bodies[SIDE_HOSTS], arrived_ns);
    struct speaker *speaker = side_channel_speaker(test->channel, datagram.speaker);
    if (speaker == NULL) {
        return;
    }
    if (unicast_prober_on_message(&test->unicast, speaker, datagram.bodies[SIDE_UNICAST],
                                  arrived_ns)) {
        speaker->is_believed = true;
    }
    if (datagram.bodies[SIDE_ROW].bytes != NULL) {
        row_exchange_on_message(&test->rows, speaker, datagram.bodies[SIDE_ROW], arrived_ns);
    }
}

static void renew_own_row(struct network_test *test, bool is_final, uint64_t now_ns)
{
    struct network_figures own = {0};
    if (test->rows.concluded_ns == 0 && network_test_describe_own(test, now_ns, &own)) {
        matrix_set_row(&test->rows.matrix, test->channel->id, own.paths, own.path_count, is_final,
                       now_ns);
    }
    network_figures_release(&own);
}

void network_test_on_reading(struct network_test *test, const struct traffic_reading *reading,
                             uint64_t now_ns)
{
    struct side_channel *channel = test->channel;
    side_channel_on_reading(channel, reading, now_ns);
    delay_meter_poll(&test->delay, now_ns);
    size_prober_poll(&test->sizes, now_ns);
    if (channel->status.stage == SIDE_GONE && !channel->status.is_swarm) {
        network_test_conclude(test, now_ns); /* a player does not wait for anyone */
    }
    if (test->gossiped_sequence != channel->sequence) {
        uint8_t body[SIDE_BODY_MAX];
        test->gossiped_sequence = channel->sequence;
        test->passes_on = gossip_is_needed(channel, now_ns);
        if (test->passes_on) {
            side_channel_send(channel, SIDE_HOSTS, body,
                              gossip_write(channel, body, sizeof body, now_ns));
        }
    }
    if (row_exchange_poll(&test->rows, now_ns)) {
        renew_own_row(test, false, now_ns);
        row_exchange_send(&test->rows, test->passes_on, now_ns);
    }
    unicast_prober_poll(&test->unicast, &test->rows.matrix, test->passes_on, now_ns);
}

uint64_t network_test_due_ns(const struct network_test *test)
{
    return MIN(test->channel->due_ns, test->unicast.due_ns);
}

/* Where the start was missed, the counts cannot show that all have come. */
bool network_test_awaits_stragglers(const struct network_test *test, uint64_t now_ns)
{
    const struct path_table *paths = &test->channel->paths;
    EACH_PATH(path, paths) {
        uint64_t since_ns = MAX(path->seen.last_arrival_ns, path->last_sent_ns);
        if (path->speakers_gone == path->speakers && path->speakers > 0 &&
            (path->missed_start || path_missing(path, paths->kind) > 0) &&
            elapsed(since_ns, now_ns) <
                STRAGGLER_NS + delay_meter_describe(&test->delay, path->seen.address).max_ns) {
            return true;
        }
    }
    return path_table_wants_reading(paths);
}

void network_test_conclude(struct network_test *test, uint64_t now_ns)
{
    if (test->rows.concluded_ns == 0) {
        renew_own_row(test, true, now_ns);
        row_exchange_conclude(&test->rows, now_ns);
    }
}

bool network_test_has_all_rows(const struct network_test *test)
{
    return test->channel->detail.wanted_row == 0;
}

bool network_test_is_asked_for_rows(struct network_test *test, uint64_t now_ns)
{
    return row_exchange_find_asker(&test->rows, now_ns) != NULL;
}

/* The most that is added to a datagram on its way from there. */
static uint32_t overhead_from(const struct side_channel *channel, ip_address from)
{
    uint8_t origin[ORIGIN_TRAILER_MAX];
    size_t trailer = channel->detail.is_relayed ? origin_trailer_write(origin, from) : 0;
    EACH_SPEAKER(speaker, channel) {
        if (speaker->address == from && speaker->detail.is_relayed) {
            trailer = MAX(trailer, MEMBER_TRAILER_BYTES);
        }
    }
    return (uint32_t)trailer + (address_is_ipv6(from) ? UDP_IPV6_HEADERS_BYTES : UDP_HEADERS_BYTES);
}

bool network_test_describe_own(struct network_test *test, uint64_t now_ns,
                               struct network_figures *figures)
{
    if (!side_channel_describe(test->channel, now_ns, figures)) {
        return false;
    }
    ip_address source = 0;
    for (uint32_t i = 0; i < figures->path_count; i++) {
        struct path_figures *path = &figures->paths[i];
        path->delay = delay_meter_describe(&test->delay, path->from);
        path->fitting_size = size_prober_fitting_size(&test->sizes, path->from);
        path->unicast = unicast_prober_describe(&test->unicast, path->from);
        path->fitting_mtu = path->fitting_size > 0
                                ? path->fitting_size + overhead_from(test->channel, path->from)
                                : 0;
        path->from = side_channel_host_at(test->channel, path->from);
    }
    for (uint32_t i = 0; i < figures->loss_count; i++) {
        bool is_same = i > 0 && figures->losses[i].from == source;
        source = figures->losses[i].from;
        figures->losses[i].from =
            is_same ? figures->losses[i - 1].from : side_channel_host_at(test->channel, source);
    }
    return true;
}

/* Once our row is final it stands for our paths, so that every host gives the same figures. */
bool network_test_describe(struct network_test *test, uint64_t now_ns,
                           struct network_figures *figures)
{
    if (!network_test_describe_own(test, now_ns, figures)) {
        return false;
    }
    const struct matrix_row *own = matrix_find(&test->rows.matrix, test->channel->id);
    if (own->header.is_final && own->count == figures->path_count) {
        for (uint32_t i = 0; i < own->count; i++) {
            figures->paths[i] = own->cells[i].figures;
        }
    }
    return attendance_describe(test->channel, &test->rows.matrix, now_ns, figures);
}

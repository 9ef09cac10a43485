/* Hands each message of the side channel to the part that it is for. */
#include "control/network_test/network_test.h"

void network_test_init(struct network_test *test, struct region *region,
                       struct side_channel *channel)
{
    test->channel = channel;
    delay_meter_init(&test->delay, region, channel);
    size_prober_init(&test->sizes, region, channel);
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
    if (datagram.bodies[SIDE_SAMPLES].bytes != NULL) {
        delay_meter_on_message(&test->delay, speaker, datagram.bodies[SIDE_SAMPLES], arrived_ns);
    }
    if (datagram.bodies[SIDE_SIZES].bytes != NULL) {
        size_prober_on_message(&test->sizes, speaker, datagram.bodies[SIDE_SIZES], packet->length,
                               arrived_ns);
    }
    return verdict;
}

void network_test_on_reading(struct network_test *test, const struct traffic_reading *reading,
                             uint64_t now_ns)
{
    side_channel_on_reading(test->channel, reading, now_ns);
    delay_meter_poll(&test->delay, now_ns);
    size_prober_poll(&test->sizes, now_ns);
}

bool network_test_describe(struct network_test *test, uint64_t now_ns,
                           struct network_figures *figures)
{
    if (!side_channel_describe(test->channel, now_ns, figures)) {
        return false;
    }
    for (uint32_t i = 0; i < figures->path_count; i++) {
        struct path_figures *path = &figures->paths[i];
        path->delay = delay_meter_describe(&test->delay, path->from);
        path->fitting_size = size_prober_fitting_size(&test->sizes, path->from);
    }
    return true;
}

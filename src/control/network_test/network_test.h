/*
 * All that a command does on the side channel to test the network. It holds the parts, and hands
 * each its messages and the time. It is pure, so the simulator runs it too.
 */
#pragma once

#include "control/delay/delay_meter.h"
#include "control/network_test/size_prober.h"

struct network_test {
    struct side_channel *channel;
    struct delay_meter delay;
    struct size_prober sizes;
};

void network_test_init(struct network_test *test, struct region *region,
                       struct side_channel *channel);

/* Takes what came to the side channel's group. VERDICT_IGNORED leaves it for others. */
enum verdict network_test_on_packet(struct network_test *test, const struct packet *packet,
                                    uint64_t arrived_ns);

/* Takes a reading that was made after the last packet, and sends what is due. */
void network_test_on_reading(struct network_test *test, const struct traffic_reading *reading,
                             uint64_t now_ns);

/* What is known by now. The caller releases it. False when memory runs out. */
bool network_test_describe(struct network_test *test, uint64_t now_ns,
                           struct network_figures *figures);

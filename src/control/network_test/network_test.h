/*
 * All that a command does on the side channel to test the network. It holds the parts, and hands
 * each its messages and the time. It is pure, so the simulator runs it too.
 */
#pragma once

#include "control/delay/delay_meter.h"
#include "control/network_test/size_prober.h"
#include "control/network_test/unicast_prober.h"

struct network_test {
    struct side_channel *channel;
    struct delay_meter delay;
    struct size_prober sizes;
    struct row_exchange rows;
    struct unicast_prober unicast;
    uint32_t gossiped_sequence; /* our report at which `passes_on` was last decided */
    bool passes_on;             /* others' reports and rows, since someone does not hear all */
};

void network_test_init(struct network_test *test, struct region *region,
                       struct side_channel *channel);

/* Takes what came to the side channel's group. VERDICT_IGNORED leaves it for others. */
enum verdict network_test_on_packet(struct network_test *test, const struct packet *packet,
                                    uint64_t arrived_ns);

/* Takes what came to this host alone. */
void network_test_on_unicast(struct network_test *test, const struct packet *packet,
                             uint64_t arrived_ns);

/* Takes a reading that was made after the last packet, and sends what is due. */
void network_test_on_reading(struct network_test *test, const struct traffic_reading *reading,
                             uint64_t now_ns);

/* When it next wants a reading. It also wants ten a second. */
uint64_t network_test_due_ns(const struct network_test *test);

/* Whether a queue may still hold datagrams, which come after the last report that counts them. */
bool network_test_awaits_stragglers(const struct network_test *test, uint64_t now_ns);

/* Every count is in, at stage SIDE_GONE: our own row is final, and the hosts exchange theirs. */
void network_test_conclude(struct network_test *test, uint64_t now_ns);

/* Whether we have every row that can be had, and whether all the others have too. */
bool network_test_has_all_rows(const struct network_test *test);
bool network_test_is_asked_for_rows(struct network_test *test, uint64_t now_ns);

/* The paths that lead here, and no more. As the next. */
bool network_test_describe_own(struct network_test *test, uint64_t now_ns,
                               struct network_figures *figures);

/* All that is known by now. The caller releases it. False when memory runs out. */
bool network_test_describe(struct network_test *test, uint64_t now_ns,
                           struct network_figures *figures);

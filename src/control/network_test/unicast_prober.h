/*
 * Reaches the hosts that the user named by unicast, at most ten datagrams a second to them all.
 * Each is a probe, whose loss and round trip stand beside the multicast's. Where multicast does not
 * get through, it also carries reports and rows. No message can add an address to send to.
 *
 * A SIDE_UNICAST body:
 *
 *   | number 4 | counts 1 | the receiver's speaker 8 | its latest number 4 | held, us 4 |
 */
#pragma once

#include "control/network_test/row_exchange.h"

struct unicast_prober {
    struct side_channel *channel;
    struct unicast_peer *peers; /* by their places among the named hosts; NULL without any */
    uint32_t turn;
    uint64_t due_ns;   /* NEVER without any */
    bool round_counts; /* toward the figures, since the robots are playing or settling */
};

void unicast_prober_init(struct unicast_prober *prober, struct side_channel *channel);

/* Once the channel has its named hosts. `channel->host` must be able to send to them. */
void unicast_prober_start(struct unicast_prober *prober, struct region *region, uint64_t now_ns);

/* Whether the message shows that its sender knows of us. */
bool unicast_prober_on_message(struct unicast_prober *prober, const struct speaker *sender,
                               struct side_body body, uint64_t arrived_ns);
void unicast_prober_poll(struct unicast_prober *prober, const struct matrix *matrix, bool passes_on,
                         uint64_t now_ns);

struct unicast_figures unicast_prober_describe(const struct unicast_prober *prober,
                                               ip_address from);

/* Acts on a handover: starts or stops this process's directory, and moves its players to the next.
 */
#pragma once

#include "control/handover/handover.h"
#include "engine/node_group.h"

struct handover_driver {
    struct handover handover; /* it has no channel in a game whose server is not handed over */
    struct node_config config;
    uint64_t view_due_ns;
};

/* `channel`, and what `config` points to, outlive the driver. */
void handover_driver_open(struct handover_driver *driver, struct side_channel *channel,
                          const struct node_config *config);

/* Both do nothing while `nodes` is NULL. */
void handover_driver_on_packet(struct handover_driver *driver, struct node_group *nodes,
                               const struct packet *packet);
void handover_driver_poll(struct handover_driver *driver, struct node_group *nodes);
